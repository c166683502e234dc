from django.urls import path

from projects.ledger.views import actions, downloads, editing, heaters, history, households, listing, opening, tracts
from projects.state.permissions import ESTIMATE, PROJECT
from quantifier.vouchers.stages import VoucherStatus

urlpatterns = [
    path(f"{PROJECT}vouchers/", listing.voucher_list, name="ledger"),
    path(f"{PROJECT}vouchers.csv", downloads.export, {"kind": "csv"}, name="ledger-csv"),
    path(f"{PROJECT}vouchers.xlsx", downloads.export, {"kind": "xlsx"}, name="ledger-xlsx"),
    path(f"{PROJECT}voucher-list.xlsx", downloads.export_for_people, name="ledger-list-xlsx"),
    path(f"{PROJECT}vouchers/template.xlsx", downloads.template, name="voucher-template"),
    path(f"{PROJECT}vouchers/history/", history.history, name="ledger-history"),
    path(f"{PROJECT}vouchers/history/<int:number>/undo/", history.undo_import, name="undo-import"),
    path(f"{PROJECT}vouchers/new/", editing.add, name="add-voucher"),
    path(f"{PROJECT}vouchers/suggest/", editing.suggest_priority, name="suggest-priority"),
    path(f"{PROJECT}vouchers/models/", editing.suggest_model, name="suggest-model"),
    path(f"{PROJECT}vouchers/act/", actions.act, name="act-on-vouchers"),
    path(f"{PROJECT}vouchers/opening/", opening.opening_balance, name="opening-balance"),
    path(f"{PROJECT}vouchers/households/", households.household_details, name="household-details"),
    path(f"{PROJECT}vouchers/<int:pk>/", editing.edit, name="voucher"),
    path(f"{PROJECT}vouchers/<int:pk>/erase/", households.erase_household, name="erase-household"),
    path(f"{PROJECT}vouchers/<int:pk>/void/", actions.set_status, {"status": VoucherStatus.VOID}, name="void-voucher"),
    path(
        f"{PROJECT}vouchers/<int:pk>/restore/",
        actions.set_status,
        {"status": VoucherStatus.ACTIVE},
        name="restore-voucher",
    ),
    path(f"{ESTIMATE}vouchers/", listing.voucher_list, name="reported-vouchers"),
    path(f"{ESTIMATE}vouchers.csv", downloads.export, {"kind": "csv"}, name="reported-csv"),
    path(f"{ESTIMATE}vouchers.xlsx", downloads.export, {"kind": "xlsx"}, name="reported-xlsx"),
    path(f"{ESTIMATE}voucher-list.xlsx", downloads.export_for_people, name="reported-list-xlsx"),
    path("households/", households.of_the_district, name="district-households"),
    path("heaters/", heaters.heater_list, name="heater-list"),
    path("tracts/", tracts.tract_lists, name="tract-lists"),
    path("tracts/<int:pk>/remove/", tracts.remove_tract_list, name="remove-tract-list"),
]

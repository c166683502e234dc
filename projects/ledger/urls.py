from django.urls import path

from projects.ledger.views import editing, importing, listing, tracts
from quantifier.spreadsheets.vouchers import ACTIVE, VOID

of_project = [
    path("vouchers/", listing.voucher_list, name="ledger"),
    path("vouchers.csv", listing.export, {"kind": "csv"}, name="ledger-csv"),
    path("vouchers.xlsx", listing.export, {"kind": "xlsx"}, name="ledger-xlsx"),
    path("vouchers/template.xlsx", listing.template, name="voucher-template"),
    path("vouchers/history/", listing.history, name="ledger-history"),
    path("vouchers/new/", editing.add, name="add-voucher"),
    path("vouchers/suggest/", editing.suggest_priority, name="suggest-priority"),
    path("vouchers/<int:pk>/", editing.edit, name="voucher"),
    path("vouchers/<int:pk>/void/", editing.set_status, {"status": VOID}, name="void-voucher"),
    path("vouchers/<int:pk>/restore/", editing.set_status, {"status": ACTIVE}, name="restore-voucher"),
    path("vouchers/import/", importing.import_vouchers, name="import-vouchers"),
    path("vouchers/import/confirm/", importing.confirm_vouchers, name="confirm-vouchers"),
]

of_estimate = [
    path("vouchers/", listing.voucher_list, name="reported-vouchers"),
    path("vouchers.csv", listing.export, {"kind": "csv"}, name="reported-csv"),
    path("vouchers.xlsx", listing.export, {"kind": "xlsx"}, name="reported-xlsx"),
    path("import/", importing.import_counts, name="import-counts"),
    path("import/confirm/", importing.confirm_counts, name="confirm-counts"),
    path("import/template.xlsx", importing.blank_counts, name="counts-template"),
]

of_site = [
    path("tracts/", tracts.tract_lists, name="tract-lists"),
    path("tracts/<int:pk>/remove/", tracts.remove_tract_list, name="remove-tract-list"),
]

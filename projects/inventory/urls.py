from django.urls import include, path

from projects.inventory.views import editing, extras, filling, reading

_inventory = [
    path("", reading.inventory_page, name="inventory"),
    path("inventory.pdf", reading.inventory_pdf, name="inventory-pdf"),
    path("inventory.xlsx", reading.inventory_xlsx, name="inventory-xlsx"),
    path("inputs.xlsx", reading.inputs_xlsx, name="inventory-inputs-xlsx"),
    path("compare/", reading.compare, name="compare-inventories"),
    path("compare.pdf", reading.compare, {"kind": "pdf"}, name="compare-inventories-pdf"),
    path("compare.xlsx", reading.compare, {"kind": "xlsx"}, name="compare-inventories-xlsx"),
    path("copy/", editing.create, name="copy-inventory"),
    path("details/", editing.details, name="inventory-details"),
    path("delete/", editing.delete, name="delete-inventory"),
    path("add-county/", editing.add_county, name="add-county"),
    path("counties/<slug:county>/", editing.edit_county, name="inventory-county"),
    path("counties/<slug:county>/remove/", editing.remove_county, name="remove-county"),
    path("import/confirm/", filling.confirm_import, name="confirm-inventory"),
    path("baseline.xlsx", extras.spreadsheet, {"kind": "baseline"}, name="inventory-baseline-xlsx"),
    path("forecast/", extras.forecast_factors, name="inventory-forecast"),
    path("forecast.xlsx", extras.spreadsheet, {"kind": "forecast"}, name="inventory-forecast-xlsx"),
    path("fill/", filling.fill_from_vouchers, name="fill-inventory"),
]

urlpatterns = [
    path("", reading.inventory_list, name="inventories"),
    path("new/", editing.create, name="new-inventory"),
    path("<slug:key>/", include(_inventory)),
]

from django.urls import include, path

from factors.views import editing, reading, versions

_draft = [
    path("", versions.draft_page, name="factor-draft"),
    path("details/", versions.details, name="factor-details"),
    path("publish/", versions.publish, name="publish-factors"),
    path("discard/", versions.discard, name="discard-factors"),
    path("tables/<slug:table>/", editing.edit_table, name="factor-table"),
    path("tables/<slug:table>/import/", editing.import_table, name="import-factor-table"),
    path("tables/<slug:table>/table.xlsx", editing.table_workbook, name="factor-table-workbook"),
    path("factors.xlsx", editing.draft_workbook, name="factor-draft-workbook"),
    path("upload/", editing.upload, name="upload-factors"),
    path("fill/", editing.fill_from_model, name="fill-factors"),
    path("apply/", editing.apply_previewed, name="apply-factors"),
]

_version = [
    path("", reading.factor_set, name="factor-set"),
    path("factors.xlsx", reading.factor_workbook, name="factor-workbook"),
    path("model.pdf", reading.model_pdf, name="model-pdf"),
    path("model/<slug:old_device>/<slug:new_device>/", reading.model_page, name="model"),
    path("copy/", versions.copy, name="copy-factors"),
    path("retire/", versions.retire, name="retire-factors"),
]

urlpatterns = [
    path("", reading.factor_sets, name="factor-sets"),
    path("drafts/<int:pk>/", include(_draft)),
    path("<str:reference>/", include(_version)),
]

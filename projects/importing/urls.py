from django.urls import path

from projects.importing import views
from projects.standing.access import ESTIMATE, PROJECT

urlpatterns = [
    path(f"{PROJECT}vouchers/import/", views.import_vouchers, name="import-vouchers"),
    path(f"{PROJECT}vouchers/import/confirm/", views.confirm_vouchers, name="confirm-vouchers"),
    path(f"{ESTIMATE}import/", views.import_counts, name="import-counts"),
    path(f"{ESTIMATE}import/confirm/", views.confirm_counts, name="confirm-counts"),
    path(f"{ESTIMATE}import/template.xlsx", views.blank_counts, name="counts-template"),
]
for kind, start in (("vouchers", f"{PROJECT}vouchers/import/"), ("counts", f"{ESTIMATE}import/")):
    urlpatterns += [
        path(f"{start}columns/", views.step_page, {"step": "columns"}, name=f"columns-{kind}"),
        path(f"{start}rows/", views.step_page, {"step": "rows"}, name=f"rows-{kind}"),
        path(f"{start}left-out.xlsx", views.rows_left_out, name=f"left-out-{kind}-xlsx"),
    ]

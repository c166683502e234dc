from django.urls import path

from projects.importing import views
from projects.importing.past_awards import views as past_awards
from projects.importing.uploads import STEPS
from projects.state.permissions import ESTIMATE, PROJECT

_PAST = "rounds/<int:pk>/past-awards/"
urlpatterns = [
    path(f"{PROJECT}vouchers/import/", views.import_vouchers, name="import-vouchers"),
    path(f"{PROJECT}vouchers/import/confirm/", views.confirm_vouchers, name="confirm-vouchers"),
    path(f"{ESTIMATE}import/", views.import_counts, name="import-counts"),
    path(f"{ESTIMATE}import/confirm/", views.confirm_counts, name="confirm-counts"),
    path(f"{ESTIMATE}import/template.xlsx", views.blank_counts, name="counts-template"),
    path(_PAST, past_awards.past_awards, name="past-awards"),
    path(f"{_PAST}template.xlsx", past_awards.template, name="awards-template"),
    path(f"{_PAST}import/", past_awards.step_page, {"step": "import"}, name="import-awards"),
    *(path(f"{_PAST}import/{step}/", past_awards.step_page, {"step": step}, name=f"{step}-awards") for step in STEPS),
]
for kind, start in (("vouchers", f"{PROJECT}vouchers/import/"), ("counts", f"{ESTIMATE}import/")):
    urlpatterns += [
        path(f"{start}columns/", views.step_page, {"step": "columns"}, name=f"columns-{kind}"),
        path(f"{start}rows/", views.step_page, {"step": "rows"}, name=f"rows-{kind}"),
        path(f"{start}left-out.xlsx", views.rows_left_out, name=f"left-out-{kind}-xlsx"),
    ]

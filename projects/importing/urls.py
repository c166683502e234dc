from django.urls import path

from projects.importing import views, waiting_list
from projects.importing.past_awards import views as past_awards
from projects.importing.sister_methods import views as sister_methods
from projects.importing.uploads import STEPS
from projects.state.permissions import ESTIMATE, PROJECT
from quantifier.methods import hearths, lawn_garden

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
for method in (lawn_garden.METHOD, hearths.METHOD):
    start = f"calculators/{method}/open/"
    first_step = {"method": method, "step": "import"}
    urlpatterns.append(path(start, sister_methods.calculator_step, first_step, name=f"{method}-import"))
for part, page, name in (
    ("counties", "import/", "import-inventory"),
    ("baseline", "baseline/", "inventory-baseline"),
    ("forecast", "forecast/import/", "import-forecast"),
):
    first_step = {"part": part, "step": "import"}
    urlpatterns.append(path(f"inventories/<slug:key>/{page}", sister_methods.inventory_step, first_step, name=name))
urlpatterns.append(path("waiting-list/import/", waiting_list.step_page, {"step": "import"}, name="import-applicants"))
for step in STEPS:
    urlpatterns += [
        path(f"waiting-list/import/{step}/", waiting_list.step_page, {"step": step}, name=f"{step}-applicants"),
        path(
            f"calculators/<slug:method>/open/{step}/",
            sister_methods.calculator_step,
            {"step": step},
            name=f"{step}-calculator",
        ),
        path(
            f"inventories/<slug:key>/import/<slug:part>/{step}/",
            sister_methods.inventory_step,
            {"step": step},
            name=f"{step}-inventory-file",
        ),
    ]

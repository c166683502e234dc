"""Where this package's released modules and names are now. `quantifier.moved` makes the old paths work."""

from quantifier.moved import MODULES, NAMES

MODULES |= {
    "projects.forms": "",
    "projects.views": "",
    "projects.access": "projects.standing.access",
    "projects.approved": "projects.standing.approved",
    "projects.changes": "projects.estimates.changes",
    "projects.completeness": "projects.estimates.completeness",
    "projects.drafts": "projects.estimates.drafts",
    "projects.factor_versions": "projects.estimates.factor_versions",
    "projects.forms.draft": "projects.estimates.forms.draft",
    "projects.forms.equipment": "projects.programs.lawn_garden",
    "projects.forms.figures": "projects.programs.woodsmoke",
    "projects.forms.filters": "projects.overview.filters",
    "projects.forms.live": "quantifier.web.live_forms",
    "projects.forms.moves": "projects.estimates.forms.moves",
    "projects.forms.rounds": "projects.rounds.forms",
    "projects.ledger.choices": "projects.importing.choices",
    "projects.ledger.importing": "projects.importing.vouchers",
    "projects.ledger.views.importing": "projects.importing.views",
    "projects.next_steps": "projects.overview.next_steps",
    "projects.reports.charts": "quantifier.charts",
    "projects.schedule": "projects.standing.schedule",
    "projects.views.downloads": "projects.reports.views",
    "projects.views.editing": "projects.estimates.views.editing",
    "projects.views.factor_choice": "projects.estimates.views.factor_choice",
    "projects.views.home": "projects.overview.views.home",
    "projects.views.moves": "projects.estimates.views.moves",
    "projects.views.projects": "projects.overview.views.projects",
    "projects.views.rounds": "projects.rounds.views",
    "projects.views.starting": "projects.estimates.views.starting",
    "projects.workflow": "projects.estimates.workflow",
}
NAMES |= {
    "projects.models.estimate": {
        "projects.models.lines": "EstimateLine EquipmentLine",
        "projects.models.estimate_parts": "OtherFund ServedDistrict Finding",
        "projects.programs.woodsmoke": "count_name",
        "projects.programs.lawn_garden": "equipment_input EQUIPMENT_COLUMNS",
    },
    "quantifier.charts": {"projects.ledger.progress": "progress_chart"},
}

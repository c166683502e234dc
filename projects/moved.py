"""Where this package's released modules and names are now. `quantifier.moved` makes the old paths work."""

from quantifier.moved import MODULES, NAMES, moved

MODULES |= {
    **moved("projects.", "projects.standing", "access approved schedule"),
    **moved("projects.", "projects.estimates", "changes completeness drafts factor_versions workflow"),
    **moved("projects.", "projects.overview", "next_steps"),
    **moved("projects.forms.", "projects.estimates.forms", "draft moves"),
    **moved("projects.forms.", "projects.overview", "filters"),
    **moved("projects.views.", "projects.estimates.views", "editing factor_choice moves starting"),
    **moved("projects.views.", "projects.overview.views", "home projects"),
    **moved("projects.ledger.", "projects.importing", "choices"),
    **moved("projects.reports.", "quantifier", "charts"),
    "projects.forms": "",
    "projects.views": "",
    "projects.forms.equipment": "projects.programs.lawn_garden",
    "projects.forms.figures": "projects.programs.woodsmoke",
    "projects.forms.live": "quantifier.web.live_forms",
    "projects.forms.rounds": "projects.rounds.forms",
    "projects.ledger.digest": "projects.compat.digest",
    "projects.ledger.importing": "projects.importing.vouchers",
    "projects.ledger.views.importing": "projects.importing.views",
    "projects.models.digests": "projects.compat.digest_models",
    "projects.views.downloads": "projects.reports.views",
    "projects.views.rounds": "projects.rounds.views",
}
NAMES |= {
    "projects.models": {"projects.compat.digest_models": "LedgerDigest VoucherFault"},
    "projects.models.estimate": {
        "projects.models.lines": "EstimateLine EquipmentLine",
        "projects.models.estimate_parts": "OtherFund ServedDistrict Finding",
        "projects.programs.change_out_form": "count_name",
        "projects.programs.equipment_form": "equipment_input EQUIPMENT_COLUMNS",
    },
    "projects.programs.lawn_garden": {"projects.programs.equipment_form": "equipment_input field_names GridLine"},
    "projects.programs.woodsmoke": {"projects.programs.change_out_form": "Cell PRICE_PLACES"},
    "projects.statewide.figures": {"projects.statewide.credits": "counted"},
    "projects.ledger.forms": {"projects.ledger.filters": "VoucherFilter"},
    "projects.ledger.views.acting": {"projects.ledger.views.saving": "written"},
    "projects.ledger.views.editing": {"projects.ledger.views.acting": "set_status"},
    "projects.ledger.views.listing": {
        "projects.ledger.views.downloads": "export template",
        "projects.ledger.views.history": "history",
    },
    "quantifier.charts": {"projects.ledger.progress": "progress_chart"},
}

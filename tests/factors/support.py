from decimal import Decimal

from factors import drafts, publishing
from quantifier.methods.factors import Address, Basis, Factor
from quantifier.methods.registry import LAYOUTS

PELLET_GHG = Address("change_outs", "fireplace/pellet", "ghg_mtco2e")
PELLET_NOX = Address("change_outs", "uncertified/pellet", "nox_lb")


def changed(factor_set, values, drop=()):
    """The set with these values, each from a made-up source, and without these change-out types."""
    layout, factors = LAYOUTS[factor_set.method], {}
    for place, value in values.items():
        unit = layout.quantity(Address(*place)).unit
        factors[Address(*place)] = (
            None if value is None else Factor(Decimal(value), unit, "A test memo", Basis.PUBLISHED)
        )
    for row in drop:
        factor_set = factor_set.without_row("change_outs", row)
    return factor_set.with_factors(factors)


def copy(admin, version, **names):
    return drafts.copy_to_draft(admin, version, **{"name": version.name, "title": version.title} | names)[0]


def edit(admin, draft, values, drop=()):
    drafts.save(admin, draft, draft.load(), changed(draft.load(), values, drop), "Edited")
    return draft


def publish(admin, draft):
    publishing.publish(admin, draft, note="For a test.", seen_change=drafts.last_change(draft))
    return draft


def revise(admin, version, values, drop=(), **names):
    return publish(admin, edit(admin, copy(admin, version, **names), values, drop))


def value(draft, address):
    factor = draft.load().get(Address(*address))
    return factor and factor.value


def box(address):
    """The name of a cell's input in the grid."""
    address = Address(*address)
    return f"value__{address.row.replace('/', '__')}__{address.column}"

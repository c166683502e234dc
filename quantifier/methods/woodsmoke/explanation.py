"""A change-out's factors beside the model's account of them."""

from collections.abc import Iterable
from dataclasses import dataclass

from quantifier.methods import woodsmoke
from quantifier.methods.factors import Address, Basis, Factor, FactorSet
from quantifier.methods.woodsmoke.devices import ChangeOutType
from quantifier.methods.woodsmoke.model import Input, MissingInputError, Step, Walk
from quantifier.methods.woodsmoke.review import as_printed
from quantifier.methods.woodsmoke.tables import ELECTRIC


@dataclass(frozen=True)
class ModelCheck:
    step: Step
    factor: Factor | None

    @property
    def agrees(self) -> bool:
        return self.factor is not None and as_printed(self.factor.value) == as_printed(self.step.value)


@dataclass(frozen=True)
class Explanation:
    type: ChangeOutType
    walk: Walk | None
    checks: list[ModelCheck]
    co_benefits: list[Step]
    gap: str = ""
    """Why there is no walk."""

    @property
    def inputs(self) -> list[Input]:
        return list(self.walk.inputs.values()) if self.walk else []

    @property
    def credits_heat_pump_as_resistance(self) -> bool:
        efficiency = Address(ELECTRIC.key, self.type.new_device, "efficiency")
        used = self.walk.inputs.get(efficiency) if self.walk else None
        return "heat-pump" in self.type.new_device and used is not None and used.factor.value == 1


def explain(change_out: ChangeOutType, factor_set: FactorSet) -> Explanation:
    try:
        walk = Walk(change_out, factor_set)
        reductions = walk.reductions()
        co_benefits = walk.co_benefits()
    except MissingInputError as missing:
        return Explanation(change_out, None, [], [], str(missing))
    row = factor_set.rows(woodsmoke.TABLE)[change_out.key]
    checks = [ModelCheck(step, row.get(pollutant.key)) for pollutant, step in reductions.items()]
    return Explanation(change_out, walk, checks, list(co_benefits.values()))


@dataclass(frozen=True)
class Appendix:
    factor_set: FactorSet
    explanations: list[Explanation]

    @property
    def modeled(self) -> list[Explanation]:
        return [each for each in self.explanations if each.walk]

    @property
    def credits_heat_pump_as_resistance(self) -> bool:
        return any(each.credits_heat_pump_as_resistance for each in self.explanations)

    @property
    def inputs(self) -> list[Input]:
        used = {at: each for e in self.explanations if e.walk for at, each in e.walk.inputs.items()}
        return [used[address] for address, _ in self.factor_set.cells() if address in used]

    @property
    def inputs_by_basis(self) -> list[tuple[Basis, list[Input]]]:
        inputs = self.inputs
        groups = ((basis, [each for each in inputs if each.factor.basis == basis]) for basis in Basis)
        return [(basis, group) for basis, group in groups if group]


def appendix(types: Iterable[ChangeOutType], factor_set: FactorSet) -> Appendix:
    wanted = set(types)
    return Appendix(factor_set, [explain(t, factor_set) for t in woodsmoke.eligible_types(factor_set) if t in wanted])

"""One draw of a scenario, with its shocks and coefficients varied at random."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ioflow.arrays import ROUNDING, Array, Mask, ratio
from ioflow.models.apply_shocks import apply_shocks, apply_structural_shocks
from ioflow.models.economy import Economy
from ioflow.models.model import Model
from ioflow.models.shock import Selection, Shock, divided
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets.coefficient import CoefficientShock
from ioflow.models.technique import Technique
from ioflow.solver.coefficients import Coefficients


@dataclass(frozen=True, eq=False)
class Draw:
    shocked_economies: list[ShockedEconomy]  # one for each period
    cut_back: Mask  # the sectors whose purchases would have passed their output


def draw_scenario(
    model: Model,
    shocked_economies: Sequence[ShockedEconomy],
    rng: np.random.Generator,
    shocks: float,
    coefficients: float,
) -> Draw:
    """Draw once. `shocks` and `coefficients` are relative standard deviations.

    A shock or the table is off by as much in every year, so errors do not average out.
    """
    structural = sorted(
        {shock.number for shocked in shocked_economies for shock in shocked.economy.shocks}
    )
    driving = sorted({shock.number for shocked in shocked_economies for shock in shocked.shocks})
    factors = _factors(rng, np.log1p(shocks**2), len(structural) + len(driving))
    scales = dict(zip(structural + driving, factors.tolist(), strict=True))

    def scaled(given: Sequence[Shock]) -> list[Shock]:
        return [replace(shock, scale=shock.scale * scales[shock.number]) for shock in given]

    base = shocked_economies[0].economy.base
    cut_back = np.zeros(len(base.table.sectors), bool)
    if coefficients:
        base, cut_back = _varied(base, rng, np.log1p(coefficients**2) / 2)
    varied = []
    for shocked in shocked_economies:
        economy = apply_structural_shocks(base, model, scaled(shocked.economy.shocks))
        if any(isinstance(shock, CoefficientShock) for shock in economy.shocks):
            cuts = _cuts(economy.technique.inputs, shocked.economy)
            cut_back |= cuts < 1
            economy = _cut_back(economy, model, cuts)
        varied.append(apply_shocks(economy, model, scaled(shocked.shocks)))
    return Draw(varied, cut_back)


def _factors(rng: np.random.Generator, variance: float, count: int) -> Array:
    """Draw lognormal factors with mean 1, where `variance` is that of the logarithm."""
    return np.exp(float(np.sqrt(variance)) * rng.standard_normal(count) - variance / 2)


def _purchases(inputs: Coefficients) -> Array:
    return inputs.times(np.ones(len(inputs.rows)), transposed=True)


def _cuts(inputs: Coefficients, stated: Economy) -> Array:
    """The factor that takes each column back to its output, unless the stated one passes it."""
    if not stated.table.columns_add_up:
        return np.ones(inputs.size)
    purchases = _purchases(inputs)
    passes = (purchases > 1 + ROUNDING) & (_purchases(stated.technique.inputs) <= 1 + ROUNDING)
    return np.where(passes, ratio(1.0, purchases), 1.0)


def _varied(economy: Economy, rng: np.random.Generator, variance: float) -> tuple[Economy, Mask]:
    """Vary B to r̂ B ĉ, which copies no flows. Primary inputs keep each column's sum."""
    table, technique, closure = economy.table, economy.technique, economy.closure
    inputs = technique.inputs.scaled(*(_factors(rng, variance, n) for n in table.flows.shape))
    cuts = _cuts(inputs, economy)
    inputs = inputs.scaled(columns=cuts)
    if table.columns_add_up:
        saved = (_purchases(technique.inputs) - _purchases(inputs)) * table.output
        paid = table.primary.amounts + divided(saved, table.primary.amounts.T).T
        table = replace(table, primary=replace(table.primary, amounts=paid))
        if closure:
            closure = replace(closure, rows=closure.earns @ paid * closure.lives * table.per_output)
    varied = Technique(table, inputs, technique.transform, lender=technique)
    return Economy(varied, closure), cuts < 1


def _cut_back(economy: Economy, model: Model, cuts: Array) -> Economy:
    """Apply the cuts as one more shock, offset as the last coefficient shock is."""
    if (cuts == 1).all():
        return economy
    last = [shock for shock in economy.shocks if isinstance(shock, CoefficientShock)][-1]
    selections = tuple(
        Selection(np.array([k]), 100 * (cuts[k] - 1)) for k in np.flatnonzero(cuts < 1)
    )
    every_input = np.arange(len(economy.table.products))
    cut = replace(last, operation="percent", selections=selections, inputs=every_input, scale=1.0)
    return apply_structural_shocks(economy.base, model, [*economy.shocks, cut])

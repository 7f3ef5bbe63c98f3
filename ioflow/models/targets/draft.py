"""A case while its shocks are applied, in order, so that each sees what those before it did."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property

import numpy as np

from ioflow.arrays import ROUNDING, Array, Positions, ratio
from ioflow.errors import InputError
from ioflow.models.case import Case
from ioflow.models.economy import Economy
from ioflow.models.model import Model
from ioflow.models.shock import Portion, Shock
from ioflow.models.spending import STEPS
from ioflow.models.taxes import Duty, Levy, Taxes
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.input_costs import input_costs
from ioflow.words import figure

_OUTSIZED = 1000  # times a sector's output; past this its rates rest on almost nothing


class Draft:
    def __init__(self, economy: Economy, model: Model) -> None:
        self.economy, self.model, self.table = economy, model, economy.table
        table = self.table
        fixable = table.products if model.gives_prices else table.sectors
        self.demand = np.zeros(len(table.products)) + economy.new_demand
        self.margins = np.zeros(len(table.products))
        self.income = np.zeros(len(economy.closure.groups) if economy.closure else 0)
        self.costs: Array | None = None
        self.own_costs: Array | None = None
        self.own_growth = np.zeros(len(table.categories))
        self.fixed = np.zeros(len(fixable), bool)
        self.levels = np.zeros(len(fixable))
        self.spending = dict.fromkeys(STEPS, 0.0)
        self.levies: list[Levy] = []
        self.duties: list[Duty] = []
        self.reached: dict[int, float] = defaultdict(float)

    @cached_property
    def by_category(self) -> Array:
        """Δy in full, which is large."""
        return np.zeros(self.table.final_demand.shape)

    def case(self, shocks: tuple[Shock, ...]) -> Case:
        case = Case(
            economy=self.economy,
            shocks=shocks,
            demand=self.demand,
            income=self.income,
            costs=self.costs,
            own_growth=self.own_growth,
            own_costs=self.own_costs,
            fixed=self.fixed,
            levels=self.levels,
            spending=self.spending,
            reached=dict(self.reached),
            taxes=Taxes(tuple(self.levies), tuple(self.duties)),
        )
        return _with_duties_on_imports(case) if self.duties else case

    def fix(self, shock: Shock, portion: Portion, base: Array) -> Array:
        """Hold a result at its base and its change so far, as the shock alters that."""
        rows = portion.positions
        change = shock.change(portion, (base + self.levels)[rows, None])[:, 0]
        self.fixed[rows] = True
        self.levels[rows] += change
        return change

    def fixed_shares(self, of_products: bool) -> Array:
        """How much of each product comes from fixed industries, or the other way round."""
        if (supply := self.table.supply) is None:
            return self.fixed.astype(float)
        sizes = np.abs(supply if of_products else supply.T)
        return ratio(sizes @ self.fixed, sizes.sum(axis=1))

    def warn_if_outsized(self, shock: Shock, axis: Axis, hit: Positions, amounts: Array) -> None:
        """Warn of a year's change that is more than all that the sector produces."""
        if not self.table.has_base:
            return
        output = np.abs(self.table.output_on(axis)[hit])
        times = ratio(np.abs(amounts), output)
        if len(tiny := hit[times > _OUTSIZED]):
            warn(
                "shock-above-output",
                f"{shock.name} is over {_OUTSIZED:,} times the output of {axis.named(tiny)}, whose "
                "rates then rest on almost nothing: check that the amount is in the table's unit, "
                "or shock a larger sector of the same kind",
            )
        elif shock.operation != "percent" and (beyond := times > 1 + ROUNDING).any():
            first = int(beyond.argmax())
            unit = f" {self.table.unit}" if self.table.unit else ""
            may_last = shock.operation == "add" and self.model.is_demand_driven
            warn(
                "shock-above-output",
                f"in one year, {shock.name} is more than the whole output of "
                f"{axis.named(hit[beyond])} ({figure(abs(amounts[first]))} against "
                f"{figure(output[first])}{unit}): check the amount's `unit`"
                + (", and divide a total of several years with `spread_over`" if may_last else ""),
            )


def _with_duties_on_imports(case: Case) -> Case:
    """They are due on what imports cost once every shock has acted, whatever the shocks' order."""
    costs, taxes = input_costs(case.economy.table), case.taxes
    by_sector = costs.amounts + case.cost_changes
    by_category = costs.final if case.own_costs is None else costs.final + case.own_costs
    due = (duty.on_imports(by_sector, by_category) for duty in taxes.duties)
    return replace(case, taxes=replace(taxes, levies=(*taxes.levies, *due)))


def require_something_to_scale(what: str, axis: Axis, hit: Positions, totals: Array) -> None:
    if len(zero := hit[totals == 0]):
        raise InputError(
            f"this driver scales {what}, and {axis.named(zero)} has none",
            "Shock other sectors, or leave out `driver`.",
        )

"""The target `contribution`: what an existing activity supports, as all that would go with it."""

from functools import partial

import numpy as np

from ioflow.config.shocks import ContributionEntry
from ioflow.models.amounts import with_unit
from ioflow.models.model import Model
from ioflow.models.shock import Selection, Shock
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets import output
from ioflow.models.targets.target import Target
from ioflow.notes import warn
from ioflow.words import and_listed

_ROUNDING = 1e-9  # of a sector's output


class ContributionShock(Shock):
    is_contribution = True


def apply(shocked: ShockedEconomy, model: Model, shock: Shock, selection: Selection) -> bool:
    """Fix outputs as a cut would, with the sign reversed: the model is linear in that change."""
    table, rows = shocked.table, selection.positions
    if shock.operation != "add" or shock.spread == "proportional":
        table.require_base(f"a contribution's `{shock.operation}`")
    # Each percent is of the output as it is, so that two firms' shares of a sector add up.
    counted = -shock.change(selection.times(-1), table.output[rows, None])[:, 0]
    shocked.fixed[rows] = True
    shocked.fixed_change[rows] += counted
    if shock.operation == "add":
        shocked.reached[shock.number] += float(counted.sum())
    beyond = shocked.fixed_change[rows] > (1 + _ROUNDING) * np.abs(table.output[rows])
    if table.has_base and beyond.any():
        warn(
            "shock-above-output",
            f"{shock.name} counts more than the whole output of "
            f"{table.sectors.named(rows[beyond])}: check the amount's `unit`, and its sector",
        )
    return bool(counted.any())


def describe(entry: ContributionEntry, unit: str) -> str:
    amounts = entry.amount
    if not isinstance(amounts, dict):
        amounts = {and_listed(entry.sector or ["every sector"]): amounts}
    is_output = "its own" not in unit  # as it says of an amount `in` another account
    each = [
        f"{with_unit(amount, unit)} {'of the output of' if is_output else 'in'} {label}"
        for label, amount in amounts.items()
    ]
    where = f", in {and_listed(entry.region)}" if entry.region else ""
    return f"The activity has {and_listed(each)}{where}"


CONTRIBUTION = Target(
    partial(output.bind, kind=ContributionShock), describe, apply=apply, in_table_unit=True
)

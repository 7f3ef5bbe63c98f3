"""The economy after a quantity model's shocks, as a table whose base is the solution's value."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ioflow.arrays import Array, column_sums, ratio, rescaled, row_sums
from ioflow.errors import InputError
from ioflow.models.apply_shocks import demand_by_category
from ioflow.models.economy import TECHNOLOGY_CHANGE, AccountCoefficients
from ioflow.models.households import close_households
from ioflow.models.model import Gives, Model
from ioflow.models.shock import divided
from ioflow.models.solution import Solution
from ioflow.notes import collect_notes
from ioflow.table.supply_use import product_mix
from ioflow.table.table import Account, HouseholdGroup, Table
from ioflow.words import UNALLOCATED

_NOISE = 1e-11  # as a share of the figure that it is compared with
_SOLVED_TO = 1e-9  # likewise, where an iteration may have given it


def require_table_after_shocks(model: Model, table: Table) -> None:
    if not model.gives_quantities or Gives.FLOWS not in model.gives:
        raise InputError(
            f"the {model.name} model does not give a new table of quantities",
            "Use the open or the household-closed model.",
        )
    table.require_base("a result's `table`")


def table_after_shocks(solution: Solution, model: Model, technology: str | None) -> Table:
    """Z₁ = A₁ x̂₁, with final demand and every account as the solution leaves them."""
    shocked, economy, table = solution.shocked, solution.shocked.economy, solution.shocked.table
    if any(shock.is_contribution for shock in shocked.shocks):
        hint = "For the economy without the activity, cut it with an `output` shock."
        raise InputError("a contribution changes nothing, so it has no table of its own", hint)
    assert solution.output is not None
    assert solution.own_growth is not None
    change, growth = solution.output.sum(axis=0), 1 + solution.own_growth.sum(axis=0)
    output = table.output + change
    output[np.abs(output) <= _NOISE * np.abs(table.output)] = 0  # a sector that was shut

    def after(account: Account, coefficients: AccountCoefficients) -> Account:
        shift = 0 if coefficients.shift is None else coefficients.shift * table.output
        amounts = account.amounts + coefficients.rates * change + shift
        amounts[:, (output == 0) & (table.output != 0)] = 0
        return replace(account, amounts=amounts, final=account.final * growth)

    flows = economy.technique.inputs.scaled(columns=output).matrix()
    if (idle := table.output == 0).any():
        flows = flows + rescaled(table.flows, columns=idle.astype(float))
    primary, value_added = table.primary, table.value_added
    for item in economy.primary.account.items[len(primary.items) :]:
        primary = primary.plus(item, table.unit, np.zeros(len(output)))
    if value_added and TECHNOLOGY_CHANGE in primary.items:
        value_added = tuple(dict.fromkeys([*value_added, TECHNOLOGY_CHANGE]))
    keeps_mix = technology == "product" or bool(model.driver)
    demand, unallocated = _final_demand(solution, model, growth)
    new = replace(
        table,
        flows=flows,
        output=output,
        final_demand=demand,
        supply=None if table.supply is None else _supply(solution, output, keeps_mix),
        primary=after(primary, economy.primary),
        value_added=value_added,
        roles=table.roles.with_inputs(None, primary.items[len(table.primary.items) :]),
        satellites={
            name: after(a, economy.satellite(name)) for name, a in table.satellites.items()
        },
        sam=None,
        margin_columns=None,
        new_sectors=0,
    )
    new = _with_imports_following(new, table)
    return new.with_demand(UNALLOCATED, unallocated) if unallocated.any() else new


def _final_demand(solution: Solution, model: Model, growth: Array) -> tuple[Array, Array]:
    """Final demand by category, and that for products which no category buys, as a new one."""
    economy, table = solution.shocked.economy, solution.shocked.table
    closed, share_of_year = economy.closed_categories, model.options.get("months", 12) / 12
    shocks = share_of_year * demand_by_category(model, solution.shocked)
    demand = table.final_demand + shocks
    spending = table.final_demand if economy.closed_spending is None else economy.closed_spending
    demand[:, closed] = (spending * growth)[:, closed]
    # What a fixed output or a limit adds or takes falls on the categories by their size.
    rest = solution.account("final_demand").effects.sum(axis=0)[0] - shocks.sum(axis=1)
    rest[np.abs(rest) <= _NOISE * np.abs(shocks).sum(axis=1)] = 0
    is_bought = demand[:, ~closed].any(axis=1)
    if is_bought.any():
        cells = np.ix_(is_bought, ~closed)
        demand[cells] += divided(rest[is_bought], demand[cells])
    return demand, rest * ~is_bought


def _supply(solution: Solution, output: Array, keeps_mix: bool) -> Array:
    """The supply table, at the industries' product mix or else at the products' market shares."""
    shocked, table = solution.shocked, solution.shocked.table
    made = table.product_output + solution.account("product_output").effects.sum(axis=0)[0]
    mix, new = product_mix(table), np.arange(-table.new_sectors, 0)
    mix[new, new] = 1
    shares, fixed = shocked.economy.technique.transform, shocked.fixed
    assert shares is not None
    supply = mix * output
    if not keeps_mix:
        # What a fixed industry makes beyond its market shares comes in its own mix.
        beyond, overlap = np.zeros(len(output)), np.eye(fixed.sum()) - shares[fixed] @ mix[:, fixed]
        if fixed.any():
            beyond[fixed] = np.linalg.lstsq(overlap, (output - shares @ made)[fixed], 1e-10)[0]
        supply = shares.T * (made - mix @ beyond)[:, None] + mix * beyond
    if not (_agree(row_sums(supply), made) and _agree(column_sums(supply), output)):
        hint = "Leave out the demand for products that no industry makes."
        raise InputError("no supply table adds up to this result's outputs", hint)
    return np.asarray(supply * (output != 0))


def _agree(figures: Array, expected: Array) -> bool:
    return np.allclose(figures, expected, _SOLVED_TO, _SOLVED_TO * np.abs(expected).max())


def _with_imports_following(new: Table, old: Table) -> Table:
    """Each buyer's imports by product, and the duties in them, move with its row of imports."""
    before, after = old.primary, new.primary
    imports = before.positions(old.roles.inputs("imports"))
    then, now = (a.amounts[imports].sum() + a.final[imports].sum() for a in (before, after))
    new = replace(new, taxes_in_imports=float(old.taxes_in_imports * (now / then if then else 1)))
    if not old.sourcing:
        return new
    matrices = dict(old.sourcing.matrices)
    for row, item in enumerate(before.items):
        if item in matrices:
            matrices[item] = matrices[item].mapped(
                ratio(after.amounts[row], before.amounts[row], 1.0),
                ratio(after.final[row], before.final[row], 1.0),
            )
    return replace(new, sourcing=replace(old.sourcing, matrices=matrices))


def with_new_incomes(
    table: Table, groups: Sequence[HouseholdGroup], solution: Solution
) -> tuple[HouseholdGroup, ...]:
    """The closed groups. Where a `total_income` no longer gives the new income, it is a number."""
    account, regions = solution.account("household_income"), table.sectors.region_names
    incomes = account.base + account.effects.sum(axis=0)
    with collect_notes():  # a solve on the new table gives these warnings
        stated = close_households(table, groups).total.reshape(incomes.shape)
    found = []
    for group, income, total in zip(groups, incomes, stated, strict=True):
        by_region = dict(zip(regions, income.tolist(), strict=True))
        number = by_region if len(regions) > 1 else by_region[regions[0]]
        found.append(group if _agree(total, income) else replace(group, total_income=number))
    return tuple(found)

"""The constrained model: recipes are fixed, so where supply falls short final demand gives way."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ioflow.arrays import Array, Mask, ratio
from ioflow.errors import ComputeError, InputError
from ioflow.models.account_change import output_accounts, quantity_accounts, stack_effects
from ioflow.models.economy import Economy
from ioflow.models.limits import Limit, limit_columns, summarize_limits
from ioflow.models.model import Gives, Model
from ioflow.models.price_year import is_money
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.solution import PowerSeries, Solution
from ioflow.models.technique import Technique
from ioflow.table.labels import select_labels
from ioflow.table.table import Table
from ioflow.words import listed

MOST_CELLS = 5_000_000  # limits times sectors, in the linear programme
_LARGEST_ENTRY = 1e4  # HiGHS drops entries below 1e-9, so each row is scaled up to this
_TIE = 1e-9  # of the terms of a product's reduced cost


class Rationing(NamedTuple):
    cut: Array  # in each product's final demand, from what is wanted
    shadow_prices: Array


def solve(
    shocked: ShockedEconomy, rationing: str, maximize: str, floor: float, months: float
) -> Solution:
    """Δx = L Δf, where Δf is what the shocks add to final demand less what the limits cut."""
    economy, limits = shocked.economy, shocked.limits
    system = economy.technique.by_industry
    system.require_productive()
    wanted = np.maximum(economy.exogenous_demand + shocked.demand, 0)
    if not limits:
        rationed = Rationing(np.zeros(len(wanted)), np.zeros(0))
    elif rationing == "even":
        rationed = _even_cut(shocked, wanted, floor)
    else:
        rationed = _least_loss(shocked, wanted, floor, _objective(economy.table, maximize))
        rationed = rationed._replace(
            shadow_prices=rationed.shadow_prices * _repricing(shocked, maximize)
        )
    demand = shocked.demand - rationed.cut
    yearly = system.solve(demand)
    _require_met([k for k in limits if k.base + k.change(yearly) > k.most + k.tolerance], floor)

    duration = months / 12
    output = duration * stack_effects(demand, yearly - demand)
    growth = duration * stack_effects(shocked.own_growth)
    accounts = output_accounts(economy.table, output, output)
    accounts += quantity_accounts(economy, duration * demand, output, growth)
    return Solution(
        shocked,
        accounts,
        output,
        own_growth=growth,
        rounds=PowerSeries(system, duration * demand).rounds,
        files=lambda: {"limits": limit_columns(limits, yearly, rationed.shadow_prices)},
    )


def _even_cut(shocked: ShockedEconomy, wanted: Array, floor: float) -> Rationing:
    """Cut all that is wanted by one share: the least that meets every limit, within the floor."""
    limits, system = shocked.limits, shocked.economy.technique.by_industry
    added, required = system.solve(np.array([shocked.demand, wanted]))
    excess = np.array([limit.base + limit.change(added) - limit.most for limit in limits])
    relief = np.array([limit.change(required) for limit in limits])  # if all were cut
    share = np.clip(ratio(excess, np.maximum(relief, 0)).max(), 0, 1 - floor)
    return Rationing(share * wanted, np.full(len(limits), np.nan))


def _least_loss(
    shocked: ShockedEconomy, wanted: Array, floor: float, objective: Array | None
) -> Rationing:
    """Minimise c' cut, where E cut >= each limit's excess. E and c are effects, s' L."""
    limits = shocked.limits
    effects, loss = _effects(shocked.economy, limits, objective)
    excess = effects @ shocked.demand + [limit.base - limit.most for limit in limits]
    most = (1 - floor) * wanted
    reach = np.maximum(effects, 0) @ most
    _require_met(
        [k for k, gap in zip(limits, excess - reach, strict=True) if gap > k.tolerance], floor
    )
    excess = np.minimum(excess, reach)
    if (best := _minimise(loss, effects, excess, most)) is None:
        _require_met(limits, floor)
    assert best
    reduced = loss - best.shadow_prices @ effects
    tied = np.abs(reduced) <= _TIE * (np.abs(loss) + best.shadow_prices @ np.abs(effects))
    return best._replace(cut=_break_ties(best, tied & (most > 0), effects, excess, most))


def _effects(
    economy: Economy, limits: Sequence[Limit], objective: Array | None
) -> tuple[Array, Array]:
    """What a unit of each final demand adds to each limited total, and to the objective."""
    system = economy.technique.by_industry
    if len(limits) * system.size > MOST_CELLS:
        raise InputError(
            f"there are {len(limits):,} limits, and a table of {system.size:,} sectors takes at "
            f"most {MOST_CELLS // system.size:,}",
            "Limit fewer sectors, merge some with the step `aggregate`, or use `rationing: even`.",
        )
    rates = np.zeros((len(limits), system.size))
    for row, limit in zip(rates, limits, strict=True):
        row[limit.sectors] = limit.rates
    if objective is None:
        return system.solve(rates, transposed=True), np.ones(system.size)
    solved = system.solve(np.vstack([rates, objective]), transposed=True)
    return solved[:-1], solved[-1]


def _minimise(loss: Array, effects: Array, excess: Array, most: Array) -> Rationing | None:
    """The least loss with 0 <= cut <= most, or None if no cut takes off every excess."""
    from scipy.optimize import linprog  # slow to import, and only this model needs it

    by_share = np.vstack([effects, loss]) * most
    scales = ratio(_LARGEST_ENTRY, np.abs(by_share).max(axis=1), 1.0)
    by_share *= scales[:, None]
    found = linprog(
        by_share[-1],
        -by_share[:-1],
        -excess * scales[:-1],
        bounds=(0, 1),
        method="highs-ds",
        options={"presolve": False},  # with so few rows it takes longer than the solve
    )
    if found.status == 2:
        return None
    if not found.success:
        hint = "Check the limits' amounts, or use `rationing: even`."
        raise ComputeError(f"the least loss was not found: {found.message}", hint)
    return Rationing(found.x * most, 0.0 - found.ineqlin.marginals * scales[:-1] / scales[-1])


def _break_ties(best: Rationing, tied: Mask, effects: Array, excess: Array, most: Array) -> Array:
    """Among the cuts that lose as little, the one that leaves the most final demand.

    Only tied products may move, and a limit with a shadow price must stay just met.
    """
    priced = best.shadow_prices > 0
    if tied.sum() <= priced.sum():
        return best.cut
    left = np.minimum(excess, effects @ best.cut) - effects[:, ~tied] @ best.cut[~tied]
    rows = np.vstack([effects[:, tied], -effects[priced][:, tied]])
    again = _minimise(np.ones(tied.sum()), rows, np.append(left, -left[priced]), most[tied])
    cut = best.cut.copy()
    cut[tied] = again.cut if again else cut[tied]
    return cut


def _repricing(shocked: ShockedEconomy, maximize: str) -> Array:
    """What brings each shadow price to the price year: either of its two units may be money."""
    table, factor = shocked.table, shocked.price_year.factor
    name = _account_to_maximize(table, maximize)
    unit = table.satellites[name].units[0] if name in table.satellites else table.unit
    per_money = np.array([is_money(table, k.line[0], k.line[2]) for k in shocked.limits])
    return np.where(per_money, 1 / factor, 1.0) * (factor if is_money(table, name, unit) else 1)


def _require_met(unmet: Sequence[Limit], floor: float) -> None:
    if unmet:
        kept = f"down to its floor of {floor:g}" if floor else "to nothing"
        raise ComputeError(
            f"the limit on {listed(limit.name for limit in unmet)} cannot be met, even with final "
            f"demand cut {kept}",
            "Lower `floor`, or ease the limit." if floor else "Ease the limit.",
        )


def _account_to_maximize(table: Table, maximize: str) -> str:
    choices = ["value_added", "final_demand", *table.satellites]
    name, *others = select_labels(choices, [maximize], "account to maximize")
    if others:
        raise InputError(f"`maximize` could mean any of {listed([name, *others])}", "Name one.")
    return name


def _objective(table: Table, maximize: str) -> Array | None:
    """What is maximised, per unit of each sector's output. None is final demand itself."""
    name = _account_to_maximize(table, maximize)
    if name == "final_demand":
        table.require_one_unit("`maximize: final_demand`")
        return None
    if name in table.satellites:
        return table.satellites[name].summed(name) * table.per_output
    if not (added := Economy(Technique.of(table)).value_added):
        hint = "Give the table `value_added`, or `maximize` final_demand or a satellite."
        raise InputError("the table has no value added in money to maximize", hint)
    return np.asarray(added.rates[0])


def check(table: Table, rationing: str, maximize: str, **_: float) -> None:
    table.require_symmetric("the constrained model")
    table.require_base("the constrained model")
    if rationing == "best":
        _objective(table, maximize)


def caveat(written: Mapping[str, Any]) -> str:
    length = written.get("months", 12)
    months = f" The shortage lasts {length:g} month{'' if length == 1 else 's'}."
    if length == 12:  # in a study, that is of each of its years
        months = " Limits hold for the whole year."
    if written.get("rationing") == "even":
        return f"This is the loss if all final demand is cut by the same share.{months}"
    aim = written.get("maximize", "value_added").replace("_", " ")
    return f"This is the least loss, with supplies put where they keep the most {aim}.{months}"


def describe_options(written: Mapping[str, Any]) -> list[str]:
    if not (floor := written.get("floor")):
        return [caveat(written)]
    return [caveat(written), f"Each product delivers at least {100 * floor:g}% of what is wanted."]


CONSTRAINED = Model(
    name="constrained",
    solve=solve,
    check=check,
    takes=("limit", "final_demand"),
    gives=Gives.QUANTITIES | Gives.ROUNDS | Gives.MATRICES | Gives.FLOWS,
    files={"limits": ()},
    summaries={"limits": summarize_limits},
    assumes="The constrained model keeps prices and each sector's recipe of inputs fixed, so final "
    "demand gives way until the limits are met. Stocks, imports and substitutes do not make up "
    "for the shortage, and lost wages are not followed into households' spending.",
    effects="Direct effects are the change in deliveries to final demand, and indirect ones arise "
    "in their supply chain.",
    describe_options=describe_options,
    caveat=caveat,
)

"""Structural path analysis: the supply chains that carry most of an impact."""

import heapq
from collections.abc import Sequence
from functools import partial

import numpy as np

from ioflow.analyses.subject import Line, Subject, Work, line_columns
from ioflow.errors import InputError
from ioflow.models.economy import Rated
from ioflow.models.ledger import following
from ioflow.models.solution import Chain
from ioflow.notes import warn
from ioflow.solver.border import Bordered
from ioflow.solver.matrices import Array, Positions, dense, ratio
from ioflow.table.columns import Coded, Columns, sector_columns
from ioflow.table.labels import Labels

_MOST_STEPS = 100_000
Path = tuple[int, ...]  # from the sector that the shock hits to the one where the effect arises


def paths(
    subject: Subject, account: str, item: Sequence[str] | None, count: int, depth: int
) -> Work:
    subject.model.require_quantities("the analysis `paths`")
    if account == "output":
        subject.table.require_one_unit("tracing output in `paths`")
    accounts = subject.economy.accounts(tuple(subject.table.satellites))
    rated = accounts[Labels([a.name for a in accounts]).select([account], "account")[0]]
    items = Labels(rated.account.items).select(item or ["*"], f"{rated.name} item")
    units = {rated.account.units[k] for k in items}
    if len(units) > 1:
        raise InputError(f"the items of {rated.name} have unlike units", "Choose one with `item`.")
    label = ", ".join(rated.account.items[k] for k in items) if item else ""
    return partial(_compute, subject, rated, items, (rated.name, label, units.pop()), count, depth)


def _compute(
    subject: Subject, rated: Rated, items: Positions, line: Line, count: int, depth: int
) -> Columns:
    table, solution, closure = subject.table, subject.solved, subject.economy.closure
    assert solution.chain
    assert solution.output is not None
    axis = table.sectors + closure.groups if closure else table.sectors
    rates = np.pad(rated.rates[items].sum(axis=0), (0, len(axis) - len(table.sectors)))
    found = _largest(solution.chain, rates, count, depth)
    change = np.array([value for value, _ in found])
    total = following(rated, table, solution.output).effects[:, items].sum()
    share = ratio(change, total, np.nan)
    names = [
        f"{r} / {name}" if r else name for r, name in zip(axis.regions, axis.names, strict=True)
    ]
    return {
        "rank": np.arange(1, len(found) + 1),
        **line_columns([line], len(found)),
        "path": Coded.of([" < ".join(names[k] for k in path) for _, path in found]),
        "depth": np.array([len(path) - 1 for _, path in found], int),
        **sector_columns(axis, np.array([path[-1] for _, path in found], int)),
        "change": change,
        "share": share,
        "cumulative_share": share.cumsum(),
    }


def _largest(chain: Chain, rates: Array, count: int, depth: int) -> list[tuple[float, Path]]:
    """Best first. All that lies upstream of a sector is s' L, which bounds any one path there."""
    reach = np.maximum(np.abs(chain.system.solve(np.abs(rates), transposed=True)), np.abs(rates))
    best: list[tuple[float, float, Path]] = []  # a heap, with the smallest of them on top
    waiting: list[tuple[float, float, Path]] = [(-np.inf, 1.0, ())]

    def floor() -> float:
        return best[0][0] if len(best) == count else 0.0

    for _ in range(_MOST_STEPS):
        if not waiting or -waiting[0][0] <= floor():
            break
        _, amount, path = heapq.heappop(waiting)
        bought = amount * _inputs(chain, path[-1]) if path else chain.impulse
        values = bought * rates
        larger = np.flatnonzero(np.abs(values) > floor())
        for k in larger[np.argsort(-np.abs(values[larger]), kind="stable")[:count]].tolist():
            push = heapq.heappush if len(best) < count else heapq.heappushpop
            push(best, (abs(values[k]), values[k], (*path, k)))
        bounds = np.abs(bought) * reach - np.abs(values)
        for k in np.flatnonzero(bounds > floor()).tolist() if len(path) < depth else ():
            heapq.heappush(waiting, (-bounds[k], bought[k], (*path, k)))
    else:
        warn("the search for paths was cut short, so a larger one may be missing")
    return [(value, path) for _, value, path in sorted(best, key=lambda b: (-b[0], b[2]))]


def _inputs(chain: Chain, buyer: int) -> Array:
    """One column of the model's matrix."""
    system = chain.system
    inner = system.inner if isinstance(system, Bordered) else system
    if isinstance(system, Bordered) and buyer >= inner.size:
        group = buyer - inner.size
        return np.concatenate([system.columns[group], system.corner[:, group]])
    column = dense(inner.a.block(np.arange(inner.size), np.array([buyer])))[:, 0]
    return (
        np.concatenate([column, system.rows[:, buyer]]) if isinstance(system, Bordered) else column
    )

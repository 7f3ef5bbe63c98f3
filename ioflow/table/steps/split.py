"""Divide a sector into parts, any of which may have its own recipe."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ioflow.arrays import Array, Matrix, Positions, is_sparse, rescaled, sparse
from ioflow.errors import InputError
from ioflow.table.axis import Axis
from ioflow.table.local_shares import with_imports_resized
from ioflow.table.steps.split_inputs import Amounts, SplitParts, divided_column, divided_satellites
from ioflow.table.steps.step import Step
from ioflow.table.table import Table
from ioflow.words import fold_label, listed


def split(
    table: Table,
    sector: str,
    into: Mapping[str, float],
    region: Sequence[str] | None,
    inputs: Mapping[str, Mapping[str, float]],
    uses: Mapping[str, Amounts],
) -> Table:
    """Divide a sector into parts, which stand where it stood and add up to it."""
    table.require_symmetric("the step `split`")
    table.require_base("the step `split`")
    positions = _positions(table.sectors, sector, region)
    _require_new_names(table, positions, list(into))
    if len(positions) > 1 and (inputs or uses):
        raise InputError(
            f'`inputs` and `uses` are totals, and "{sector}" is in {len(positions)} regions',
            "Give one `region`, and a step of its own for each of the others.",
        )
    shares = np.array(list(into.values())) / sum(into.values())
    shared, origins = _by_shares(table, positions, tuple(into), shares)
    if not inputs and not uses:
        return shared

    parts = SplitParts(tuple(into), shares, np.flatnonzero(origins == positions[0]))
    satellites = divided_satellites(shared, parts, uses, with_own_inputs=list(inputs))
    if not inputs:
        return replace(shared, satellites=satellites)
    cells = divided_column(shared, parts, inputs, former=table.sectors.take(origins))
    purchases, payments = np.split(cells, [len(origins)])
    primary = shared.primary.amounts.copy()
    primary[:, parts.positions] = payments
    divided = replace(
        shared,
        flows=_with_columns(shared.flows, parts.positions, purchases),
        primary=replace(shared.primary, amounts=primary),
        satellites=satellites,
    )
    return with_imports_resized(divided, shared.primary.amounts)


def _positions(sectors: Axis, sector: str, regions: Sequence[str] | None) -> Positions:
    positions = sectors.select([sector], regions)
    if len(codes := dict.fromkeys(sectors.codes[k] for k in positions)) > 1:
        raise InputError(f'"{sector}" selects {listed(codes)}', "Split one sector in each step.")
    return positions


def _require_new_names(table: Table, positions: Positions, names: list[str]) -> None:
    """Refuse a part that is named as another sector. One may keep the name of the whole."""
    if len(set(map(fold_label, names))) < len(names):
        raise InputError(f"two of {listed(names)} are one name", "Give each part its own.")
    regions = {table.sectors.regions[k] for k in positions}
    beside = [k for k, region in enumerate(table.sectors.regions) if region in regions]
    others = table.sectors.take(np.setdiff1d(beside, positions))
    labels = (*others.codes, *others.names, *table.primary.items, *table.categories.codes)
    taken = set(map(fold_label, labels))
    if clashes := [name for name in names if fold_label(name) in taken]:
        raise InputError(f"the table already has {listed(clashes)}", "Give the part a new name.")


def _by_shares(
    table: Table, positions: Positions, names: tuple[str, ...], shares: Array
) -> tuple[Table, Positions]:
    """The table in which each part has its share of everything, and where each line came from."""
    is_split = np.isin(np.arange(len(table.sectors)), positions)
    origins = np.repeat(np.arange(len(is_split)), np.where(is_split, len(names), 1))
    new = np.flatnonzero(is_split[origins])
    weights = np.ones(len(origins))
    weights[new] = np.tile(shares, len(positions))

    former = table.sectors.take(origins)
    codes, titles = list(former.codes), list(former.names)
    for position, name in zip(new, names * len(positions), strict=True):
        codes[position] = titles[position] = name
    axis = Axis.of(codes, titles, former.regions)
    carry = sparse((weights, (origins, np.arange(len(origins)))), shape=(len(is_split), len(axis)))
    shared = replace(
        table.accounts_mapped(carry, products=carry),
        products=axis,
        sectors=axis,
        flows=_spread(table.flows, origins, weights),
        output=table.output[origins] * weights,
        final_demand=table.final_demand[origins] * weights[:, None],
        units=tuple(table.units[k] for k in origins),
    )
    return shared, origins


def _spread(flows: Matrix, origins: Positions, weights: Array) -> Matrix:
    if is_sparse(flows):
        return rescaled(flows[:, origins][origins], weights, weights)
    spread = flows.T[np.ix_(origins, origins)].T  # one copy, in column order
    spread *= weights
    spread *= weights[:, None]
    return spread


def _with_columns(flows: Matrix, positions: Positions, columns: Array) -> Matrix:
    """Put in the parts' columns. Dense flows are this step's copy, and are changed in place."""
    if not is_sparse(flows):
        flows[:, positions] = columns
        return flows
    kept = np.ones(flows.shape[1])
    kept[positions] = 0
    rows, parts = np.nonzero(columns)
    placed = sparse((columns[rows, parts], (rows, positions[parts])), shape=flows.shape)
    return sparse(rescaled(flows, columns=kept)) + placed


SPLIT = Step(
    apply=split,
    words="A sector was split by shares of its output. Its parts have the same customers, and "
    "the same recipe unless one was given its own.",
)

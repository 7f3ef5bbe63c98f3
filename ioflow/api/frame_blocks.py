"""Frames as the blocks that every reader hands over, matched by label."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ioflow.api.labelled_frame import LabelledFrame, axis_of
from ioflow.arrays import Array, column_sums, is_sparse, row_sums
from ioflow.errors import InputError
from ioflow.grids.grid import last_digit
from ioflow.grids.subtotals import find_subtotals
from ioflow.readers.blocks import Blocks, primary_account
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.vocabulary.meanings import says_total
from ioflow.words import listed, suggestion, tidy_label

PRIMARY = "primary_input"


@dataclass(frozen=True, eq=False)
class Frames:
    """As the user gave them, and not yet checked."""

    flows: Any
    final_demand: Any = None
    primary_inputs: Any = None
    output: Any = None
    supply: Any = None
    names: Any = None
    satellites: Mapping[str, Any] = field(default_factory=dict)
    own_amounts: Mapping[str, Any] = field(default_factory=dict)


def blocks_of(frames: Frames) -> tuple[Blocks, Blocks | None]:
    """The blocks of the table, and of any supply. Only the flows may share the user's memory."""
    flows = LabelledFrame.of("flows", frames.flows)
    if not all(flows.values.shape):
        raise InputError("flows is empty", "Give it a row and a column for each sector.")
    rows, columns = (
        _with_names(axis, frames.names) for axis in (flows.row_axis(), flows.column_axis())
    )
    values = flows.values
    if frames.supply is None:
        order = replace(flows, what="the columns of flows").order_of_columns(rows, "of its rows")
        is_in_order = (order == np.arange(len(order))).all()
        values, columns = (values if is_in_order else values[:, order]), rows
    blocks = Blocks.of(rows, columns, values)
    if frames.final_demand is not None:
        blocks = _with_demand(blocks, frames.final_demand)
    if frames.primary_inputs is not None:
        given = LabelledFrame.of_lines("primary_inputs", frames.primary_inputs, "Primary inputs")
        given = with_sectors_as_columns(given, columns)
        amounts, final, _ = by_sector_and_category(given, columns, blocks.categories)
        blocks = replace(blocks, primary=primary_account(list(given.items()), amounts, final))
    primary = blocks.primary
    final = with_own_amounts(
        primary.final, PRIMARY, frames.own_amounts.get(PRIMARY), primary.items, blocks.categories
    )
    blocks = replace(blocks, primary=replace(primary, final=final))
    if frames.output is not None:
        blocks = replace(blocks, output=_output(frames.output, columns))
    _refuse_totals(blocks)
    figures = values.data[:, None] if is_sparse(values) else values
    return replace(blocks, rounding=last_digit(figures)), _supply(frames.supply)


def _with_names(axis: Axis, names: Any) -> Axis:
    """Names by code, or by region and code. A sector without one keeps its code."""
    if names is None:
        return axis
    if not isinstance(names, pd.Series | Mapping):
        raise InputError("names is not a mapping", "Give a series or a dict, from code to name.")
    series = (names if isinstance(names, pd.Series) else pd.Series(dict(names))).dropna()
    given = axis_of(series.index, "names")
    known = dict(zip(given.keys(), (tidy_label(str(name)) for name in series), strict=True))
    found = [
        known.get(key) or known.get(f"\0{code}", code)
        for key, code in zip(axis.keys(), axis.codes, strict=True)
    ]
    return Axis.of(axis.codes, found, axis.regions)


def _with_demand(blocks: Blocks, figures: Any) -> Blocks:
    given = LabelledFrame.of_lines("final_demand", figures, "Final demand")
    given = given.transposed if isinstance(figures, pd.DataFrame) else given
    return blocks.with_demand(given.row_axis(), given.along(blocks.rows).T)


def _output(figures: Any, sectors: Axis) -> Array:
    given = LabelledFrame.of_lines("output", figures)
    given = given if len(given.rows) == 1 else given.transposed
    if len(given.rows) != 1:
        raise InputError("output has several rows and columns", "Give a series.")
    return np.asarray(given.along(sectors)[0])


def _supply(frame: Any) -> Blocks | None:
    if frame is None:
        return None
    given = LabelledFrame.of("supply", frame)
    blocks = Blocks.of(given.row_axis(), given.column_axis(), given.array)
    return replace(blocks, rounding=last_digit(given.array))


def with_sectors_as_columns(given: LabelledFrame, sectors: Axis) -> LabelledFrame:
    """The frame, transposed if its sectors are its rows. A file too may have either layout."""

    def has_sectors(index: pd.Index) -> bool:
        return any(sectors.lookup.find(str(label)) for label in index.unique(index.nlevels - 1))

    return given.transposed if not has_sectors(given.columns) and has_sectors(given.rows) else given


def by_sector_and_category(
    given: LabelledFrame,
    sectors: Axis,
    categories: Axis,
    complete: bool = True,
    rates: bool = False,
) -> tuple[Array, Array, list[int]]:
    """The figures by sector, those in columns named as categories, and the sectors that have any.

    `rates` need not name a region: one then holds for its sector in all of them.
    """
    headings, values = given.column_axis(), given.array
    if rates and not any(headings.regions):
        distinct = sectors.take({code: k for k, code in enumerate(sectors.codes)}.values())
        found = Axis.of(distinct.codes, distinct.names).paired(headings)
        by_code = {distinct.codes[k]: column for k, column in found.items()}
        pairs = {k: by_code[code] for k, code in enumerate(sectors.codes) if code in by_code}
    else:
        pairs = sectors.paired(headings)
    rest = sorted(set(range(len(headings))) - set(pairs.values()))
    users = {} if rates else categories.paired(headings.take(rest))
    unknown = [column for k, column in enumerate(rest) if k not in users.values()]
    if unknown or (complete and len(pairs) < len(sectors)):
        lacking = sectors.take(k for k in range(len(sectors)) if k not in pairs)
        what = f"the labels of {given.what} and the table's"
        raise InputError(*lacking.mismatch(headings.take(unknown), {}, what))
    amounts, final = (np.zeros((len(values), len(axis))) for axis in (sectors, categories))
    amounts[:, list(pairs)] = values[:, list(pairs.values())]
    final[:, list(users)] = values[:, [rest[k] for k in users.values()]]
    return amounts, final, list(pairs)


def with_own_amounts(
    final: Array, account: str, figures: Any, items: Sequence[str], categories: Axis
) -> Array:
    """Add an account's `own_amounts` to `final`. They may leave items and categories out."""
    if figures is None:
        return final
    what = f'own_amounts["{account}"]'
    given = LabelledFrame.of_lines(what, figures)
    is_the_only_item = isinstance(figures, pd.Series) and len(items) == 1
    labels = tuple(items) if is_the_only_item else given.items()
    values, headings, final = given.array, given.column_axis(), final.copy()
    users = {column: k for k, column in categories.paired(headings).items()}
    lookup = LabelIndex(items)
    for row, column in np.argwhere(values).tolist():
        if not (found := lookup.find(labels[row])):
            raise InputError(f'{what} has no item "{labels[row]}"', suggestion(labels[row], items))
        if column not in users:
            message = f"{what} has {headings.named([column])}, which is no final demand category"
            raise InputError(message, suggestion(headings.labels[column], categories.labels))
        if final[found[0], users[column]]:
            message = f"the amount of {headings.named([column])} in {what} is given twice"
            raise InputError(message, "Keep it here, or beside the sectors.")
        final[found[0], users[column]] = values[row, column]
    return final


def require_known_accounts(frames: Frames, satellites: Sequence[str]) -> None:
    """Refuse own amounts of an unknown account, which would be left out in silence."""
    if not isinstance(frames.own_amounts, Mapping):
        raise InputError("own_amounts is not a mapping", f'Write {{"{PRIMARY}": frame}}.')
    for name, figures in frames.own_amounts.items():
        is_known = name in (PRIMARY, *satellites)
        if not is_known and LabelledFrame.of_lines(f'own_amounts["{name}"]', figures).array.any():
            message = f'own_amounts has "{name}", and the table has no such account'
            raise InputError(message, suggestion(str(name), [PRIMARY, *satellites]))


def _refuse_totals(blocks: Blocks) -> None:
    """Refuse a total, which a frame cut from a sheet often keeps, as it would count twice."""
    flows, primary = blocks.flows, blocks.primary
    sides = [
        ("final_demand", blocks.categories.labels, blocks.final_demand.T, row_sums),
        ("primary_inputs", primary.items, primary.amounts, column_sums),
    ]
    for what, labels, lines, sums in sides:
        if named := [k + 1 for k, label in enumerate(labels) if says_total(label)]:
            found = find_subtotals(np.vstack([sums(flows), lines]), last_digit(lines), named)
            _refuse(what, [labels[k - 1] for k in named if k in found])
    for axis, matrix in ((blocks.rows, flows), (blocks.columns, flows.T)):
        if named := [k for k, label in enumerate(axis.labels) if says_total(label)]:
            sums_by_line = row_sums(matrix)
            is_total = np.isclose(2 * sums_by_line[named], sums_by_line.sum(), rtol=1e-3)
            _refuse("flows", [axis.labels[k] for k in np.array(named)[is_total]])


def _refuse(what: str, totals: list[str]) -> None:
    if totals:
        hint = "Drop it. Total output goes in `output`."
        raise InputError(f"in {what}, {listed(totals)} adds up other lines", hint)

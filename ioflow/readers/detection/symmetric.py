"""The symmetric table in an area, if it has one."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import pairwise, product

from ioflow.errors import InputError
from ioflow.readers.detection import alignments
from ioflow.readers.detection.areas import Area, first_total
from ioflow.readers.detection.candidates import Candidate, distinct, values_of
from ioflow.readers.detection.naming import line_names, naming
from ioflow.readers.detection.sorting import Found, Names, Pair, sort_out
from ioflow.readers.detection.textbook import by_labels
from ioflow.readers.detection.verdict import edge_of
from ioflow.readers.grid import Grid
from ioflow.readers.layout import Layout
from ioflow.table.labels import pair
from ioflow.words import HOUSEHOLDS, WAGES, fold


def symmetric_on(grid: Grid, areas: Sequence[Area]) -> list[Candidate]:
    """Where a sheet's labels match and its table balances, they outweigh any other pairing."""
    found = list(filter(None, map(symmetric_in, areas)))
    sure = [candidate for candidate in found if candidate.sure]
    if len(sure) > 1 or not (own := _as_in_a_textbook(grid)):
        return found
    if not sure or own.rank[:3] > sure[0].rank[:3]:
        return [own]
    mine, theirs = list(own.layout.rows.lines), list(sure[0].layout.rows.lines)
    weaker = own.rank[:3] < sure[0].rank[:3] or 2 * len(mine) < len(theirs)
    return found if weaker or mine == theirs else [own]


def _as_in_a_textbook(grid: Grid) -> Candidate | None:
    area = Area(grid, range(grid.shape[0]), range(grid.shape[1]))
    try:
        read = by_labels(grid)
        if (values := values_of(area, read.found)) == "coefficients":
            read = by_labels(grid, (False, False))
    except InputError:
        return None
    found, layout = read.found, read.layout
    demand = found.columns.signs @ found.columns.margin.values
    oblong = values == "coefficients" and 0 < abs(demand).max() < 2  # more coefficients
    sums = [grid.text(row, layout.rows.labels[-1]) for row, _ in found.aggregates]
    own = Candidate(area, layout, found.rows, found.columns, True, values, sums)
    return own if own.sure and len(found.pairs) > 1 and not (oblong or read.unpaired) else None


def symmetric_in(area: Area) -> Candidate | None:
    rows, columns = line_names(area), line_names(area.turned)
    labelled = alignments.by_labels(area)
    sums = alignments.sums(area)
    guesses = [labelled, *alignments.by_figures(area), *alignments.by_position(area, sums)]
    tried: dict[tuple[Pair, ...], Found | None] = {}
    for guess in guesses:
        pairs = _trimmed(area, alignments.filled_in(area, guess), labelled, rows, columns)
        # Total value added equals total final demand, so those two would balance as a sector.
        pairs = [p for p in pairs if p in labelled or (p[0] not in sums[0] and p[1] not in sums[1])]
        for shorter in _shortened(pairs, guess is labelled):
            if shorter and (key := tuple(shorter)) not in tried:
                tried[key] = sort_out(area.grid, shorter, rows, columns)
            if (found := tried.get(tuple(shorter))) and found.balance > 1.95:
                break
    results = [found for found in tried.values() if found and len(found.pairs) > 1]
    if not results:
        return None

    def merit(found: Found) -> tuple[float, float]:
        """Dropping sectors keeps a table in balance, so of those that balance the longest wins."""
        shares = [side.balanced for side in (found.rows, found.columns) if not side.empty]
        grade, size = sum(share >= 0.8 for share in shares), len(found.pairs)
        trusted = grade < 2 and set(found.pairs) <= set(labelled)
        misses = size * sum(1 - share for share in shares if share >= 0.8)
        return grade + trusted / 2, size - 1.5 * misses

    return _candidate(area, max(results, key=merit), labelled)


def _trimmed(
    area: Area, pairs: list[Pair], labelled: list[Pair], rows: Names, columns: Names
) -> list[Pair]:
    """Without what lies past the flows."""
    pairs = [(r, c) for r, c in pairs if r in rows and c in columns]
    if len(pairs) < 2:
        return []
    ends = []
    for side, k in ((area, 0), (area.turned, 1)):
        lines = [line for line in side.lines if line >= min(p[k] for p in pairs)]
        across = [p[1 - k] for p in pairs[: max(2, 2 * len(pairs) // 3)]]
        total = first_total(side.grid.peek(lines, across))
        ends.append(None if total is None else lines[total])
    cut = [(r, c) for r, c in pairs if r < (ends[0] or r + 1) and c < (ends[1] or c + 1)]
    if ends != [None, None] and (3 * len(cut) > 2 * len(pairs) or _is_end(cut, pairs, labelled)):
        # A total with nothing after it is output, and says nothing of where the flows end.
        if any(
            end not in (None, side.lines[-1])
            for end, side in zip(ends, (area, area.turned), strict=True)
        ):
            return cut
        pairs = cut

    def is_sector(row: int, column: int) -> bool:
        alike = SequenceMatcher(None, fold(rows[row]), fold(columns[column])).ratio() > 0.8
        if (row, column) in labelled or (alike and rows[row]):
            return True
        # Households' income equals their spending, so the arithmetic takes them for a sector.
        homely = WAGES.search(rows[row]) or HOUSEHOLDS.search(columns[column])
        return not homely and 2 * len(set(labelled) & set(pairs)) < len(pairs)

    first = next(
        (k for k, p in enumerate(pairs) if WAGES.search(rows[p[0]]) and not is_sector(*p)), None
    )
    pairs = pairs[:first]
    while pairs and not is_sector(*pairs[-1]):
        pairs = pairs[:-1]
    return pairs


def _is_end(cut: list[Pair], pairs: list[Pair], labelled: list[Pair]) -> bool:
    """Whether a total ends the flows, and is not just the first of their subtotals."""
    return (
        len(cut) > 1
        and len(set(pairs[len(cut) :]) & set(labelled)) < min(4, len(cut))
        and len(labelled) > 1
    )


def _shortened(pairs: list[Pair], sure: bool) -> Iterator[list[Pair]]:
    most = 0 if sure else 16 if len(pairs) < 40 else 3 if len(pairs) < 500 else 0
    for dropped in range(min(most, len(pairs) - 2) + 1):
        yield pairs[: len(pairs) - dropped]


def _candidate(area: Area, found: Found, labelled: list[Pair]) -> Candidate | None:
    rows, columns = (list(side) for side in zip(*found.pairs, strict=True))
    left = naming(area, rows)
    top = _same_labels(area, rows, columns, left.labels, left.names)
    if not left.labels or (not top and any(a > b for a, b in pairwise(columns))):
        return None
    down, across = distinct(found.rows, area), distinct(found.columns, area.turned, len(top) > 1)
    layout = Layout(edge_of(down, rows, left.labels, left.names), edge_of(across, columns, top))
    alike = bool(top) or set(found.pairs) <= set(labelled)
    aggregates = [area.grid.text(row, left.labels[-1]) for row, _ in found.aggregates]
    return Candidate(area, layout, down, across, alike, values_of(area, found), aggregates)


def _same_labels(
    area: Area, rows: Sequence[int], columns: Sequence[int], labels: list[int], names: int | None
) -> list[int]:
    """The header rows that label each column as its row is labelled."""
    grid, heads = area.grid, area.turned.label_columns(columns, area.lines[0])

    def repeats(column: int, row: int) -> bool:
        mine, theirs = grid.carried(rows, column), grid.turned.carried(columns, row)
        return all(pair([a], [b]) for a, b in zip(mine, theirs, strict=True))

    options = [labels, *([[*labels[:-1], names]] if names is not None else [])]
    for option in options if labels else ():
        for found in product(
            *([row for row in heads if repeats(column, row)] for column in option)
        ):
            return list(found)
    return []

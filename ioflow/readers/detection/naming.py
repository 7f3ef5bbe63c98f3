"""Which cells of an area give its lines their codes and names."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations

from ioflow.files.numerals import Kind
from ioflow.readers.detection.areas import Area
from ioflow.readers.detection.sorting import Names


@dataclass(frozen=True)
class Naming:
    labels: list[int]  # none, the codes, or the regions and the codes
    names: int | None


def naming(area: Area, rows: Sequence[int]) -> Naming:
    grid, columns = area.grid, area.label_columns(rows, area.turned.lines[0])
    texts = {column: grid.texts(rows, column) for column in columns}

    def length(column: int) -> int:
        return sum(map(len, texts[column]))

    whole = [column for column in columns if all(texts[column])]
    worded = [c for c in whole if (grid.kinds[rows, c] == Kind.TEXT).mean() > 0.5]
    distinct = [column for column in whole if len(set(texts[column])) == len(rows)]
    labels = []
    if distinct:
        # Running numbers stand as codes only where there is nothing else but names.
        counting = [c for c in distinct if texts[c] == [str(k + 1) for k in range(len(rows))]]
        others = [column for column in distinct if column not in counting]
        first = (others if len(others) > 1 else distinct)[:2]
        labels = [
            min(first, key=length) if 2 * min(map(length, first)) < length(first[0]) else first[0]
        ]
    for outer, inner in permutations(columns, 2):
        regions = grid.carried(rows, outer)
        runs = 1 + sum(a != b for a, b in pairwise(regions))
        keys = set(zip(regions, texts[inner], strict=True))
        repeats = inner in worded and 2 * len(set(texts[inner])) <= len(rows)
        if repeats and all(regions) and runs == len(set(regions)) and len(keys) == len(rows):
            labels = [outer, inner]
            break
    rest = [
        c
        for c in worded
        if c not in labels and labels and 2 * len(set(texts[c])) > len(set(texts[labels[-1]]))
    ]
    return Naming(labels, max(rest, key=length, default=None))


def line_names(area: Area) -> Names:
    """What each row of figures is best called: by its longest kind of label."""
    grid, rows = area.grid, area.lines
    columns = area.label_columns(rows, area.turned.lines[0])

    def richness(column: int) -> int:
        worded = [row for row in rows if grid.kinds[row, column] == Kind.TEXT]
        return sum(min(len(text), 30) for text in set(grid.texts(worded, column)))

    columns.sort(key=richness, reverse=True)
    found = {}
    for row in rows:
        texts = [(grid.kinds[row, c] != Kind.TEXT, grid.text(row, c)) for c in columns]
        found[row] = next((text for _, text in sorted(texts, key=lambda t: t[0]) if text), "")
    return found

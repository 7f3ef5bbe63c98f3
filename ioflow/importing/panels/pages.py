"""One table from its pages or its quadrants, which stand on several sheets or in several files."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby, product, takewhile
from typing import Any

import numpy as np

from ioflow.files.addresses import cell_name
from ioflow.grids.assembled import AssembledGrid, Paste, with_pastes
from ioflow.grids.grid import Grid
from ioflow.importing.panels.panel import Panel
from ioflow.importing.panels.titles import Titles
from ioflow.readers.detection.side import Side
from ioflow.vocabulary.meanings import meaning
from ioflow.words import fold_label

_MOSTLY = 0.7  # of a page's rows are the table's already, or are new to it
_FEWEST_SHARED = 3
_MOST_PAGES = 100
_MINOR = 5  # times smaller than the next panel

Places = dict[int, int]  # for each line of a page, the table's line
Names = dict[tuple[str, int], int]  # the line that has a name for the first time, or the second


def joined_pages(titles: Mapping[Panel, Titles]) -> Iterator[tuple[Panel, Titles]]:
    """Each run of panels that continue one another, as one panel on the sheet of the first."""
    found = [panel for panel in titles if _may_be_a_page(panel)]
    rows = {name for panel in found for name, _ in _names(panel.rows)}
    columns = {name for panel in found for name, _ in _names(panel.columns)}
    panels = [
        replace(
            k, rows=_with_blank_ends(k.rows, rows), columns=_with_blank_ends(k.columns, columns)
        )
        for k in found
    ]
    titles = {panel: titles[as_found] for panel, as_found in zip(panels, found, strict=True)}
    sizes = [len(panel.rows.lines) * len(panel.columns.lines) for panel in panels]
    # A table starts with its flows, though its accounts or a few columns may be printed first.
    is_minor = [
        _has_accounts(panel) or _MINOR * size < following
        for panel, size, following in zip(panels, sizes, [*sizes[1:], 0], strict=False)
    ]
    free = 0  # the panels before this one belong to other tables
    for at, first in enumerate(panels):
        if at < free or is_minor[at]:
            continue
        table = _Pages(first)
        before = takewhile(is_minor.__getitem__, range(at - 1, free - 1, -1))
        for step in (list(before), range(at + 1, len(panels))):
            near = (k for k in step[:_MOST_PAGES] if table.has_lines_of(panels[k]))
            for k in near:
                if not (titles[first].goes_with(titles[panels[k]]) and table.add(panels[k])):
                    break
                free = max(free, k + 1, at + 1)
        if table.pastes:
            yield table.panel(), titles[first]


def _may_be_a_page(panel: Panel) -> bool:
    longer = max(len(panel.rows.filled), len(panel.columns.filled))
    is_labelled = bool(panel.rows.labels and panel.columns.labels)
    return is_labelled and longer >= _FEWEST_SHARED and not isinstance(panel.grid, AssembledGrid)


def _with_blank_ends(side: Side, names: set[str]) -> Side:
    """The side with its first and last lines that are blank here, but filled on another page."""

    def is_blank_line(line: int) -> bool:
        is_named = any(fold_label(side.grid.text(line, k)) in names for k in side.labels)
        return is_named and not side.grid.kinds[line, side.across].any()

    before = takewhile(is_blank_line, range(side.lines[0] - 1, -1, -1))
    after = takewhile(is_blank_line, range(side.lines[-1] + 1, side.grid.shape[0]))
    ends = [*before, *after]
    return replace(side, lines=sorted([*side.lines, *ends])) if ends else side


def _has_accounts(panel: Panel) -> bool:
    return _is_accounts(panel.rows) or _is_accounts(panel.columns)


def _is_accounts(side: Side) -> bool:
    """Whether a side is final demand, primary inputs or the like, and not sectors."""
    named = sum(meaning(side.name(line)).is_account_or_total for line in side.filled)
    return 2 * named > len(side.filled)


@lru_cache(256)
def _names(side: Side) -> Names:
    seen, found = Counter[str](), {}
    for line in side.lines:
        if name := fold_label(side.name(line)):
            seen[name] += 1
            found[name, seen[name]] = line
    return found


@dataclass
class _Edge:
    """The rows of the joined table so far, or its columns."""

    first: Side
    end: int
    pages: list[tuple[Side, Names]] = field(default_factory=list)

    def known(self, side: Side) -> Places | None:
        """Where a page's lines are already. Empty if they are new, and None if that is unclear."""
        names, places = _names(side), Places()
        for _, theirs in sorted(self.pages, key=lambda page: len(page[1].keys() & names.keys())):
            places |= {names[key]: theirs[key] for key in names.keys() & theirs.keys()}
        telling = [line for line in side.filled if not side.meaning(line).total]
        shared = sum(line in places for line in telling)
        if shared >= max(_FEWEST_SHARED, _MOSTLY * len(telling)) or len(places) == len(side.lines):
            return places
        # The last sectors may be followed by all of them again, as an import matrix.
        opens_anew = len(telling) > _FEWEST_SHARED and not places.keys() & sorted(telling)[:2]
        is_new = opens_anew or shared <= (1 - _MOSTLY) * len(telling)
        return {} if is_new and self._may_go_on(side) else None

    def _may_go_on(self, side: Side) -> bool:
        """Whether these lines may follow: sectors do not start again after the accounts."""
        last = self.pages[-1][0]
        closing = last.meaning(max(last.filled or last.lines))
        return _is_accounts(side) or not (closing.known and closing.plainly)

    def add(self, side: Side, known: Places) -> Places:
        """The places of the page's new lines, which go at the end."""
        new = [line for line in side.lines if line not in known]
        places = {line: self.end + line - new[0] for line in new}
        self.end = max(places.values(), default=self.end - 1) + 1
        every = known | places
        self.pages.append((side, {key: every[line] for key, line in _names(side).items()}))
        return places

    def labels(self, side: Side) -> Places:
        """The page's label lines go to the table's, from the figures outwards."""
        theirs, ours = (
            sorted(k.labels, key=lambda label: abs(label - k.across[0])) for k in (side, self.first)
        )
        return dict(zip(theirs, ours, strict=False))


class _Pages:
    def __init__(self, first: Panel) -> None:
        self._first, self._marks = first, set(first.marks)
        self._rows, self._columns = (
            _Edge(side, side.grid.shape[0], [(side, _names(side))])
            for side in (first.rows, first.columns)
        )
        self._covered = [(set(first.rows.lines), set(first.columns.lines))]
        self.pastes: list[Paste] = []

    def has_lines_of(self, page: Panel) -> bool:
        """Whether a panel has the table's rows or its columns. Any other is passed over."""
        return bool(self._rows.known(page.rows) or self._columns.known(page.columns))

    def add(self, page: Panel) -> bool:
        """Add a page that has the table's rows or its columns, and fills cells that are empty."""
        rows, columns = self._rows.known(page.rows), self._columns.known(page.columns)
        if rows is None or columns is None or not (rows or columns):
            return False
        if any(r & {*rows.values()} and c & {*columns.values()} for r, c in self._covered):
            return False
        new_rows, new_columns = (
            self._rows.add(page.rows, rows),
            self._columns.add(page.columns, columns),
        )
        headers, stubs = self._columns.labels(page.columns), self._rows.labels(page.rows)
        for down, across in (
            (rows, columns),
            (headers | rows | new_rows, new_columns),
            (new_rows, stubs | columns),
        ):
            for (here, top), (there, left) in product(_runs(down), _runs(across)):
                self.pastes.append(Paste(page.grid, here, there, top, left))
        self._covered.append(({*(rows | new_rows).values()}, {*(columns | new_columns).values()}))
        self._marks |= set(page.marks)
        return True

    def panel(self) -> Panel:
        first = self._first
        keys = {"pages": [_entry(paste, first.grid) for paste in self.pastes]}
        grid = replace(with_pastes(first.grid, self.pastes), keys=keys)
        rows, columns = (sorted(set().union(*lines)) for lines in zip(*self._covered, strict=True))
        figures = grid.figures[np.ix_(rows, columns)]
        down, across = np.compress(figures.any(1), rows), np.compress(figures.any(0), columns)
        return Panel(
            Side(grid, rows, across.tolist(), first.rows.labels),
            Side(grid.turned, columns, down.tolist(), first.columns.labels),
            first.titles,
            tuple(sorted(self._marks)),
        )


def _runs(places: Places) -> Iterator[tuple[range, int]]:
    """The runs of a page's lines that keep their spacing, each with the place where it starts."""
    for shift, run in groupby(sorted(places), lambda line: places[line] - line):
        lines = list(run)
        yield range(lines[0], lines[-1] + 1), lines[0] + shift


def _entry(paste: Paste, home: Grid) -> dict[str, Any]:
    sheet, rows, columns = paste.grid.sheet, paste.rows, paste.columns
    keys = {
        "file": sheet.source.path if sheet.source != home.sheet.source else None,
        "sheet": sheet.name,
        "range": f"{cell_name(rows[0], columns[0])}:{cell_name(rows[-1], columns[-1])}",
        "at": cell_name(paste.top, paste.left),
    }
    return {key: value for key, value in keys.items() if value}

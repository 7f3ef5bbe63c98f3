"""Figures that a list's flags say are withheld, though it prints 0 or nothing for them."""

from dataclasses import replace

from ioflow.files.numerals import CellKind
from ioflow.sidefiles.records import Records
from ioflow.vocabulary.headings import is_heading_of

# By the kind of heading. The first is QCEW's and the Census Bureau's, and the others are those of
# SDMX, Eurostat and Statistics Canada.
_FLAGS = {
    "disclosure": {"n", "d", "s"},
    "confidentiality": {"c", "n", "d", "s"},
    "flag": {"c", "x", "l", "m", "q", "..", "confidential", "suppressed", "withheld"},
}


def with_withheld_marked(listing: Records, values: list[int]) -> Records:
    """The list, with such cells marked as suppressed. A figure that is printed stands."""
    grid, kinds = listing.grid, listing.grid.kinds.copy()
    for column, heading in enumerate(listing.headings):
        flags = next((some for kind, some in _FLAGS.items() if is_heading_of(kind, heading)), ())
        for row in listing.rows if flags else ():
            if listing.text(row, column).casefold() in flags:
                empty = [c for c in values if not grid.numbers[row, c]]
                kinds[row, empty] = CellKind.SUPPRESSED
    return replace(listing, grid=replace(grid, kinds=kinds))

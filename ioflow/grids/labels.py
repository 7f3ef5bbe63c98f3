"""Labels that do not stand whole beside their lines: indented ones, and those of parts."""

from collections import Counter
from collections.abc import Sequence

from ioflow.grids.grid import Grid

MOST_PARTS = 5  # of one sector, with its total
_DEEPEST = 6  # levels of indentation


def innermost(grid: Grid, lines: Sequence[int], label: int) -> list[str]:
    """Each line's text in this column, or else the nearest to its left."""
    levels = range(label, max(-1, label - _DEEPEST), -1)
    return [next(filter(None, (grid.text(line, k) for k in levels)), "") for line in lines]


def part_words(texts: Sequence[str]) -> set[str]:
    """The labels that come again and again, as "Public" and "Private" do."""
    return {text for text, count in Counter(texts).items() if text and count > 2}


def sector_labels(grid: Grid, lines: Sequence[int], label: int, parts: int) -> list[str]:
    """Each line's label. A part that has none has that of its sector, which stands above it."""
    span = range(max(0, min(lines) - MOST_PARTS), max(lines) + 1)
    texts, in_parts = grid.texts(span, label), grid.texts(span, parts)
    words = part_words(in_parts)
    for k in range(1, len(span)):
        if in_parts[k] in words and (label == parts or not texts[k]):
            texts[k] = texts[k - 1]
    return [texts[line - span.start] for line in lines]

"""Comparing two very large files a piece at a time, to find the few items worth listing."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from ioflow.results.differences import MOST_LABELS
from ioflow.results.matched_rows import Tolerance, differing_rows, is_compared
from ioflow.results.parquet_reader import Line, StoredFile

ROWS_AT_ONCE = 400_000
_MOST_NAMED = MOST_LABELS + 1  # of the items that one side lacks, so that a finding ends in dots


@dataclass(frozen=True)
class LargeComparison:
    lines: set[Line] | None = None  # those to match row for row. None is all
    unlisted: Mapping[str, int] = field(default_factory=dict)  # the others' rows, by status


@dataclass(frozen=True)
class _Gaps:
    """How one line differs."""

    rows: int
    largest: dict[str, float]  # by column


def compare_large_files(a: StoredFile, b: StoredFile, tolerance: Tolerance) -> LargeComparison:
    if max(len(a), len(b)) <= ROWS_AT_ONCE or not (a.has_lines and b.has_lines):
        return LargeComparison()
    columns = [name for name in a.schema.names if name in b.schema.names and is_compared(name)]
    columns = [name for name in columns if name not in ("account", "item")]
    alike = {line: count for line, count in a.lines.items() if b.lines.get(line) == count}
    gaps: dict[Line, _Gaps] = {}
    for piece in _pieces(alike):
        if a.order(piece) == b.order(piece) == list(piece):
            gaps |= _gaps(a.read(piece, columns), b.read(piece, columns), piece, tolerance)

    # What could not be laid side by side is matched by its labels.
    kept = {
        line for line in a.lines if line in b.lines and line not in gaps
    } | _lines_worth_listing(gaps)
    unlisted: Counter[str] = Counter()
    for line in gaps.keys() - kept:
        unlisted.update(differs=gaps[line].rows, same=alike[line] - gaps[line].rows)
    for status, file, other in (("only_a", a, b), ("only_b", b, a)):
        unmatched = [line for line in file.lines if line not in other.lines]
        kept |= {*unmatched[:_MOST_NAMED], *_first_of_each_account(unmatched)}
        unlisted[status] = sum(file.lines[line] for line in unmatched if line not in kept)
    return LargeComparison(kept, unlisted)


def _pieces(counts: dict[Line, int]) -> Iterator[dict[Line, int]]:
    piece: dict[Line, int] = {}
    rows = 0
    for line, count in counts.items():
        if piece and rows + count > ROWS_AT_ONCE:
            yield piece
            piece, rows = {}, 0
        piece[line], rows = count, rows + count
    if piece:
        yield piece


def _gaps(a: Any, b: Any, counts: dict[Line, int], tolerance: Tolerance) -> dict[Line, _Gaps]:
    """How each line differs. Empty unless the rows have the same labels in the same order."""
    figures = [column.name for column in a.schema if pa.types.is_floating(column.type)]
    if not all(a[name].equals(b[name]) for name in a.column_names if name not in figures):
        return {}
    old, new = ({name: side[name].to_numpy() for name in figures} for side in (a, b))
    lines = np.repeat(np.arange(len(counts)), list(counts.values()))
    starts = np.searchsorted(lines, np.arange(len(counts)))
    units = a["unit"].combine_chunks().dictionary_encode()
    by_unit = lines * len(units.dictionary) + units.indices.to_numpy()
    differs = differing_rows(old, new, by_unit, tolerance)
    largest = {
        name: np.fmax.reduceat(np.where(differs, np.abs(old[name] - new[name]), 0), starts)
        for name in figures
    }
    rows = np.add.reduceat(differs.astype(int), starts).tolist()
    return {
        line: _Gaps(rows[k], {name: float(np.nan_to_num(gap[k])) for name, gap in largest.items()})
        for k, line in enumerate(counts)
    }


def _lines_worth_listing(gaps: dict[Line, _Gaps]) -> set[Line]:
    """The first line whose change moved, and the one with the largest gap in each column."""
    moved = [line for line in gaps if gaps[line].rows]
    lines = _first_of_each_account(list(gaps))
    lines.update([line for line in moved if gaps[line].largest.get("change")][:1])
    for column in gaps[moved[0]].largest if moved else ():
        sizes = [gaps[line].largest[column] for line in moved]
        lines.add(moved[sizes.index(max(sizes))])
    return lines


def _first_of_each_account(lines: list[Line]) -> set[Line]:
    return set({account: (account, item) for account, item in reversed(lines)}.values())

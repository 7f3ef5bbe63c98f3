"""Jobs, hours and emissions that a workbook prints under its table, or implies by its effects."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ioflow.arrays import Array, dense
from ioflow.files.addresses import column_name, parse_other_sheet_range
from ioflow.files.numerals import CellKind
from ioflow.grids.assembled import origin_of
from ioflow.grids.grid import Grid
from ioflow.importing.evidence.published import MOST_SECTORS, agree, runs
from ioflow.importing.reading import Reading
from ioflow.importing.sources import Sources
from ioflow.units import read_unit, split_at_per, unit_in
from ioflow.vocabulary import plain
from ioflow.vocabulary.meanings import LineKind, meaning, word_pattern
from ioflow.words import figure

_MOST_BELOW = 60  # rows under the table
_DEAR_CURRENCIES = {"EUR", "GBP", "USD", "CHF", "CAD", "AUD", "NZD"}
_MOST_PER_JOB = 1e6  # of these: no economy adds as much value with each job


@dataclass(frozen=True)
class PrintedSatellite:
    name: str
    keys: dict[str, Any]
    grounds: str
    is_sure: bool = True  # whether its unit is known
    is_taken: bool = True  # or only shown in a comment


@dataclass(frozen=True, eq=False)
class _Row:
    sheet: str
    position: int
    label: str
    values: Array

    @property
    def address(self) -> dict[str, Any]:
        return ({"sheet": self.sheet} if self.sheet else {}) | {"row": str(self.position + 1)}

    def __str__(self) -> str:
        return f'row {self.position + 1} is called "{self.label}"'


def _says(label: str, key: str) -> bool:
    """Whether a label has such a word, even in brackets, as "Labour (hours)" has."""
    return bool(word_pattern("lines", key).search(plain(label)))


def printed_satellites(reading: Reading, sources: Sources) -> list[PrintedSatellite]:
    if reading.proposal.coefficients:
        return []
    rows = [row for row in _spare_rows(reading, sources) if not _says(row.label, "ratio")]
    jobs = [row for row in rows if _says(row.label, "jobs") and not _says(row.label, "not_jobs")]
    hours = [row for row in rows if _says(row.label, "hours")]
    found = [_counted("employment", jobs, reading)] if jobs else _from_effects(reading, sources)
    found += [_counted("hours", hours, reading)] if hours else []
    # Each gas has an account of its own, since they do not add up.
    emitted = [row for row in rows if _says(row.label, "emissions") and row not in jobs + hours]
    for row in emitted:
        name = "emissions" if len(emitted) == 1 else f"emissions_{row.position + 1}"
        found.append(PrintedSatellite(name, row.address, str(row), bool(unit_in(row.label))))
    return found


def _spare_rows(reading: Reading, sources: Sources) -> Iterator[_Row]:
    """The rows that the table does not use, under its flows or under its primary inputs."""
    proposal = reading.proposal
    block, home = proposal.block, proposal.block.panel.grid
    lines = [*proposal.inputs.kept, *filter(None, [proposal.output])]
    used = [
        k
        for line in lines
        if line.direction == "row" and not line.elsewhere
        for k in line.positions
    ]
    yield from _rows_under(home, [*block.rows, *used], block.columns)
    apart = [parse_other_sheet_range(line.elsewhere) for line in proposal.inputs.kept]
    blocks = [(at.sheet, *at.block) for at in apart if at and at.sheet and at.block]
    for grid in sources.grids:
        here = [k for k in blocks if k[0] == grid.sheet.name and len(k[2]) == len(block.columns)]
        if here and grid.sheet.source == home.sheet.source:
            yield from _rows_under(grid, [rows[0] for _, rows, _ in here], here[0][2])


def _rows_under(grid: Grid, used: Sequence[int], columns: Sequence[int]) -> Iterator[_Row]:
    """The other rows from the table's first, as far as the next table or the next header."""
    top, bottom, across = min(used), max(used), list(columns)

    def labels(row: int) -> list[str]:
        return [
            grid.text(row, c) for c in range(min(columns)) if grid.kinds[row, c] == CellKind.TEXT
        ]

    heading = ""
    for row in range(top + 1, min(bottom + _MOST_BELOW, grid.shape[0])):
        label, values = " ".join(labels(row)), grid.peek([row], columns)[0]
        is_header = np.mean(grid.kinds[row, across] == CellKind.TEXT) > 0.5
        if row > bottom and is_header:
            texts = grid.turned.texts(across, row)
            if not any(texts == grid.turned.texts(across, k) for k in range(top)):
                return
        elif row > bottom and label and labels(row) == labels(top):
            return
        elif not values.any():
            heading = label or heading
        elif row > bottom or (row not in used and meaning(label).kind is LineKind.MEMO):
            said = meaning(label)
            if said.total and not said.known and not _says(label, "jobs"):
                label = f"{heading}: {label}"
            if not said.known or said.kind is LineKind.MEMO or _says(label, "emissions"):
                page, there, _ = origin_of(grid, row, columns[0])
                if page.sheet.source != grid.sheet.source:
                    page, there = grid, row
                yield _Row(page.sheet.name, there, label, values)


def _counted(name: str, rows: list[_Row], reading: Reading) -> PrintedSatellite:
    """The first row that counts everyone. One that counts some is left to the user."""
    whole = [row for row in rows if not _says(row.label, "part_of_jobs")]
    row = next(iter(whole or rows))
    if not whole:
        return PrintedSatellite(name, row.address, f"{row}, which may be only some", is_taken=False)
    if read_unit(unit_in(row.label)).scale != 1:
        return PrintedSatellite(name, row.address, str(row))
    is_named = bool(read_unit(row.label.rpartition("(")[2].strip(") ")).counted)
    per_job = _value_added_per(row.values.sum(), reading) if name == "employment" else None
    if per_job is None:
        is_taken = is_named or not (row.values % 1).any()
        grounds = str(row) if is_named else f"{row}, and may be in thousands: check its `unit`"
        return PrintedSatellite(name, row.address, grounds, is_named, is_taken)
    if per_job < _MOST_PER_JOB:
        return PrintedSatellite(name, row.address, str(row))
    grounds = f"{row}. It must be in thousands, or each job would add {figure(per_job)} of value"
    keys = row.address | {"unit": "thousand jobs"}
    return PrintedSatellite(name, keys, grounds, False, per_job < 1000 * _MOST_PER_JOB)


def _value_added_per(jobs: float, reading: Reading) -> float | None:
    """Value added for each job, if the table's money is one whose usual figure is known."""
    table, unit = reading.table, read_unit(reading.titles.unit.value if reading.titles.unit else "")
    if not unit.currencies or not unit.currencies <= _DEAR_CURRENCIES or jobs <= 0:
        return None
    return float(table.primary.amounts.sum() * unit.scale / jobs)


def _from_effects(reading: Reading, sources: Sources) -> list[PrintedSatellite]:
    """Employment effects, if they stand beside this very table's Type I output multipliers."""
    table, home = reading.table, reading.proposal.block.panel.grid
    size = len(table.sectors)
    if table.supply is not None or size > MOST_SECTORS:
        return []
    for panel, titles in sources.titles.items():
        side, year = panel.columns, titles.year
        named = [k for k in side.lines if _names_job_effects(side.name(k))]
        is_same_year = (
            not year or not reading.titles.year or year.value == reading.titles.year.value
        )
        if len(named) != 1 or panel.grid.sheet.source != home.sheet.source or not is_same_year:
            continue
        leontief = np.eye(size) - dense(table.flows) * table.per_output
        multipliers = np.linalg.solve(leontief.T, np.ones(size))[None]
        printed = (line for run in runs(panel.rows, size) for line in side.values(side.lines, run))
        if any(agree(line[None], multipliers) for line in printed):
            return [_effects(reading, panel.sheet, named[0], side.name(named[0]))]
    return []


def _names_job_effects(label: str) -> bool:
    return _says(label, "jobs") and _says(label, "effect") and not _says(label, "not_type_one")


def _effects(reading: Reading, sheet: str, column: int, label: str) -> PrintedSatellite:
    """Publishers give jobs per million, so the table must be in millions too."""
    keys = {"sheet": sheet} if sheet else {}
    per = read_unit(split_at_per(label)[1].strip(") "))
    money = read_unit(reading.titles.unit.value if reading.titles.unit else "")
    grounds = f'column {column_name(column)} of "{sheet}" is called "{label}", and implies the jobs'
    is_taken = money.scale == (per.scale if per.tells_size else 1e6)
    return PrintedSatellite(
        "employment",
        {**keys, "column": column_name(column), "effects": True},
        grounds if is_taken else f"{grounds} if it is per unit of this table's money",
        is_taken=is_taken,
    )

"""Any data file as a grid of cells, or as a matrix with labels along its top and left."""

from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np

from ioflow.arrays import Allocate, in_memory
from ioflow.config.fields import FileOptions
from ioflow.config.sheet_records import sheet_of
from ioflow.errors import InputError, Place
from ioflow.files.archives import Source
from ioflow.files.given_cells import GivenCells
from ioflow.files.numerals import CellKind
from ioflow.files.sheets import Sheet, open_sheet
from ioflow.grids.grid import HEADER_ROWS, LABEL_COLUMNS, BlockReader, Grid, read_grid
from ioflow.grids.parquet import LabelledMatrix, Levels, read_cells, read_parquet_matrix
from ioflow.grids.text_matrix import TextMatrix, UnevenRow
from ioflow.table.axis import Axis
from ioflow.words import listed

PLAIN = FileOptions.model_construct()
WORTH_STREAMING = 300  # columns


def grid_of(source: Source, reading: FileOptions = PLAIN) -> Grid:
    if source.ending != ".parquet":
        return read_grid(open_sheet(source, reading.sheet, reading.decimal, reading.encoding))
    frame = read_parquet_matrix(source)
    top, left = len(frame.columns), len(frame.rows)
    numbers = np.pad(frame.values, ((top, 0), (left, 0)))
    cells = [[""] * left + level for level in frame.columns] + [*zip(*frame.rows, strict=True)]
    cells += [[]] * (len(numbers) - len(cells))
    kinds = np.full(numbers.shape, CellKind.NUMBER, np.uint8)
    for row, labels in enumerate(cells):
        kinds[row, : len(labels)] = [CellKind.TEXT if label else CellKind.BLANK for label in labels]
    return Grid(Sheet(source, "", cells.copy, "."), numbers, kinds, cells)


def read_data_file(reading: FileOptions) -> Grid:
    if isinstance(reading.file, GivenCells):
        return read_side_file(reading)
    return grid_of(Source.of(reading.path), reading)


def read_side_file(reading: FileOptions) -> Grid:
    """Read a side file with its merged cells and number formats, which carry meaning there."""
    source = _parquet_source(reading)
    return grid_of(source, reading) if source else read_grid(sheet_of(reading))


def read_list_file(reading: FileOptions) -> Grid:
    """A side file with a record on each line. In Parquet, the columns' names are its header."""
    if source := _parquet_source(reading):
        return read_grid(Sheet(source, "", read_cells(source).copy, "."))
    return read_side_file(reading)


def _parquet_source(reading: FileOptions) -> Source | None:
    if isinstance(reading.file, GivenCells):
        return None
    source = Source.of(reading.path)
    return source if source.ending == ".parquet" else None


def read_matrix(
    source: Source, reading: FileOptions = PLAIN, allocate: Allocate | None = None
) -> LabelledMatrix:
    """The cells must show how many header rows and label columns there are.

    `allocate` is for the flows, which are square.
    """
    if source.ending == ".parquet":
        return read_parquet_matrix(source, allocate or in_memory)
    sheet = open_sheet(source, reading.sheet, reading.decimal, reading.encoding)
    if frame := _streamed(source, sheet, reading, allocate):
        return frame
    grid = read_grid(sheet)
    top, left = _levels(grid)
    height, width = grid.shape
    rows = [r for r in range(top, height) if grid.kinds[r].any()]
    if rows and top > 1 and not grid.kinds[rows[0], left:].any():
        del rows[0]  # where pandas names the label columns
    columns = [c for c in range(left, width) if grid.kinds[:, c].any()]
    cells = BlockReader(grid)
    values = cells.take(rows, columns)
    cells.finish()

    def labels(side: Grid, lines: list[int], count: int) -> Levels:
        return [(side.carried if k < count - 1 else side.texts)(lines, k) for k in range(count)]

    return LabelledMatrix(labels(grid, rows, left), labels(grid.turned, columns, top), values)


def _streamed(
    source: Source, sheet: Sheet, reading: FileOptions, allocate: Allocate | None
) -> LabelledMatrix | None:
    """Read a wide and regular text file the quick way. None for any other."""
    if sheet.name or sheet.decimal != ".":
        return None
    start = list(islice(sheet.rows(), HEADER_ROWS))
    if len(start) < HEADER_ROWS or len(start[0]) < WORTH_STREAMING:
        return None
    top, left = _levels(read_grid(replace(sheet, rows=start.copy)))
    try:
        frame = TextMatrix(source, reading, top, left).frame(allocate)
    except UnevenRow:
        return None
    return frame if all(frame.columns[-1]) else None


def _levels(grid: Grid) -> tuple[int, int]:
    """The corner is as wide as the header leaves room for, and as high as the text goes."""
    text = grid.kinds[:HEADER_ROWS] == CellKind.TEXT
    left = (
        2
        if grid.shape[1] > 2 and (grid.kinds[-1, 1] == CellKind.TEXT or not grid.kinds[0, 1])
        else 1
    )
    top = 1
    if len(text) > 2 and grid.kinds[1, left:].any():
        headings = grid.turned.carried(range(left, grid.shape[1]), 0)
        top += (bool(text[1, left:].any()) and len(set(headings)) < len(headings)) or text[
            1, left:
        ].all()
    return int(top), min(left, LABEL_COLUMNS)


def axis_of(levels: Levels, place: Place) -> Axis:
    """The axis that these labels make: regions and codes, or just codes."""
    if not 1 <= len(levels) <= 2 or not levels[-1]:
        raise InputError(
            f"the matrix has {len(levels)} levels of labels along one side, or no figures",
            "It needs one level, or two for region and sector.",
            place,
        )
    axis = Axis.of(levels[-1], regions=levels[0] if len(levels) > 1 else ())
    if len(set(axis.keys())) < len(axis) or not all(axis.codes):
        twice = [label for label, count in Counter(axis.labels).items() if count > 1]
        what = f"{listed(twice)} is repeated" if twice else "a label is missing"
        raise InputError(what, "Give each row and column its own label.", place)
    return axis

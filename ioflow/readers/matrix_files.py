"""A table whose blocks are in labelled files of their own."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ioflow.arrays import Allocate, is_sparse, sparse
from ioflow.config.fields import FileOptions
from ioflow.config.manifest import Matrices
from ioflow.errors import InputError, located
from ioflow.files.archives import DATA_ENDINGS, Folder, Source
from ioflow.grids import data_files
from ioflow.grids.data_files import axis_of, read_matrix
from ioflow.grids.grid import last_digit
from ioflow.grids.parquet import LabelledMatrix
from ioflow.readers.blocks import Blocks, primary_account
from ioflow.sidefiles.by_sector import read_sector_figures
from ioflow.table.axis import Axis
from ioflow.vocabulary.meanings import says_output
from ioflow.words import listed

_LETTERS = {"flows": "z", "final_demand": "y", "primary_inputs": "v", "output": "x"}


def conventional_files(path: Path) -> dict[str, Path]:
    """The files of a folder that are named by the field's letters: Z, Y, V and x."""
    found: dict[str, list[Path]] = {}
    folder = Folder(path)
    for name in folder.names if path.is_dir() else ():
        stem = re.split(r"[_\- ]", name.lower().partition(".")[0])[-1]
        for key, letter in _LETTERS.items():
            if stem == letter and "/" not in name and folder.source(name).ending in DATA_ENDINGS:
                found.setdefault(key, []).append(path / name)
    clear = "flows" in found and all(len(files) == 1 for files in found.values())
    return {key: found[key][0] for key in _LETTERS if key in found} if clear else {}


def _frame(reading: FileOptions, allocate: Allocate | None = None) -> tuple[LabelledMatrix, Source]:
    source = Source.of(reading.path)
    return read_matrix(source, reading, allocate=allocate), source


def read_matrices(files: Matrices, allocate: Allocate) -> Blocks:
    frame, source = _frame(files.flows, allocate)
    if frame.values.shape[1] == 1 and len(frame.rows) in (2, 4) and len(frame.values) > 1:
        blocks = _listed_cells(frame)
    else:
        rows, columns = (axis_of(side, source.place()) for side in (frame.rows, frame.columns))
        blocks = Blocks.of(rows, columns, frame.values)
    if files.final_demand:
        frame, source = _frame(files.final_demand)
        products = axis_of(frame.rows, source.place())
        if is_sparse(blocks.flows):
            blocks = _widened(blocks, products)
        with located(source.place()):
            order = blocks.rows.order_in(products, "the rows of final demand and of the flows")
        blocks = blocks.with_demand(axis_of(frame.columns, source.place()), frame.values[order])
    if files.primary_inputs:
        keyed = read_sector_figures(data_files.read_data_file(files.primary_inputs), blocks.columns)
        keyed.require(blocks.columns, complete=True)
        blocks = replace(
            blocks, primary=primary_account(keyed.items, keyed.values, len(blocks.categories))
        )
    if files.output:
        keyed = read_sector_figures(data_files.read_data_file(files.output), blocks.columns)
        keyed.require(blocks.columns, complete=True)
        named = [k for k, item in enumerate(keyed.items) if says_output(item) or item == "indout"]
        if len(keyed.items) > 1 and len(named) != 1:
            message = f"output may be any of {listed(keyed.items)}"
            raise InputError(message, "Head it `output`, or keep only that column.", keyed.place)
        blocks = replace(blocks, output=keyed.values[named[0] if named else 0])
    figures = blocks.flows.data[:, None] if is_sparse(blocks.flows) else blocks.flows
    return replace(blocks, rounding=last_digit(figures))


def _listed_cells(frame: LabelledMatrix) -> Blocks:
    """Read a list with a row for each flow: from, to and value, with or without regions."""
    half = len(frame.rows) // 2
    positions: dict[tuple[str, ...], int] = {}
    ends = [
        [positions.setdefault(label, len(positions)) for label in zip(*levels, strict=True)]
        for levels in (frame.rows[:half], frame.rows[half:])
    ]
    axis = Axis.of([key[-1] for key in positions], regions=[k[0] for k in positions if half > 1])
    return Blocks.of(axis, axis, sparse((frame.values[:, 0], ends), shape=(len(axis),) * 2))


def _widened(blocks: Blocks, axis: Axis) -> Blocks:
    """Add the sectors that final demand has and a list of flows left out, in its order."""
    pairs = blocks.rows.paired(axis)
    if len(pairs) < len(blocks.rows):
        return blocks
    cells, new = sparse(blocks.flows).tocoo(), np.array(list(pairs.values()))
    flows = sparse((cells.data, (new[cells.row], new[cells.col])), shape=(len(axis),) * 2)
    return Blocks.of(axis, axis, flows)

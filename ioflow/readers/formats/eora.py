"""Eora26: matrices without headers, and their labels in files of their own."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ioflow.config.fields import Reading
from ioflow.config.manifest import Manifest
from ioflow.errors import InputError
from ioflow.files.archives import Folder
from ioflow.files.delimited import Delimited
from ioflow.readers.blocks import Blocks, inputs
from ioflow.readers.frames import axis_of, grid_of
from ioflow.readers.grid import Cells
from ioflow.solver.matrices import Allocate, Array
from ioflow.table.axis import Axis
from ioflow.table.table import Account
from ioflow.words import listed, tidy

_POINTS = Reading.model_construct(decimal=".")


def matches(path: Path) -> bool:
    packed = path.is_dir() or path.suffix.lower() == ".zip"
    return packed and any(name.endswith("labels_T.txt") for name in Folder(path).names)


def read(manifest: Manifest, allocate: Allocate) -> Blocks:
    folder = Folder(manifest.path)

    def name_of(key: str, labels: bool) -> str | None:
        found = [
            n for n in folder.names if n.endswith(f"_{key}.txt") and ("labels_" in n) == labels
        ]
        if len(found) > 1:
            raise InputError(
                f"there are several files for {key}: {listed(found)}", "Keep one year."
            )
        if not found and key not in ("Q", "QY"):
            raise InputError(
                f"the {'labels' if labels else 'figures'} of {key} are missing", "Add them."
            )
        return found[0] if found else None

    def labels(key: str) -> list[list[str]]:
        source = folder.source(name_of(key, True) or f"labels_{key}.txt")
        rows = replace(Delimited.of(source, manifest.encoding), delimiter="\t").rows()
        filled = [[tidy(cell) for cell in row if cell.strip()] for row in rows]
        return [row * 2 if len(row) == 1 else row for row in filled if row]

    def matrix(key: str, height: int, width: int) -> Array:
        if not (name := name_of(key, False)):
            return np.zeros((height, width))
        grid = grid_of(folder.source(name), _POINTS)
        if grid.shape != (height, width):
            raise InputError(
                f"there are {grid.shape[0]} rows by {grid.shape[1]} columns here, "
                f"and labels for {height} by {width}",
                "Use the label files of the same release.",
                grid.sheet.place(),
            )
        cells = Cells(grid)
        values = cells.take(range(height), range(width))
        cells.finish()
        return values

    def axis(key: str) -> Axis:
        rows = labels(key)
        levels = [[row[1] for row in rows], [row[-1] for row in rows]]
        return axis_of(levels, folder.source(name_of(key, True) or "").place())

    sectors, categories, paid = axis("T"), axis("FD"), [row[-1] for row in labels("VA")]
    size, buyers = len(sectors), len(categories)
    blocks = Blocks.of(sectors, sectors, matrix("T", size, size))
    blocks = blocks.with_demand(categories, matrix("FD", size, buyers))
    items = list(dict.fromkeys(paid))
    amounts = np.equal.outer(items, paid) @ matrix("VA", len(paid), size)
    satellites = {}
    if name_of("Q", False):
        rows = labels("Q")
        names = _distinct([f"{row[0]} / {row[-1]}" for row in rows])
        units = tuple(
            found[1] if (found := re.search(r"\(([^()]*)\)$", r[0])) else "" for r in rows
        )
        figures = matrix("Q", len(rows), size), matrix("QY", len(rows), buyers)
        satellites["Q"] = Account(names, units, *figures)
    return replace(
        blocks,
        primary=inputs(items, amounts, buyers),
        value_added=tuple(items),
        units=("USD thousand",) * size,
        satellites=satellites,
    )


def _distinct(names: list[str]) -> tuple[str, ...]:
    seen: dict[str, int] = {}
    for name in names:
        seen[name] = seen.get(name, 0) + 1
    return tuple(n if seen[n] == 1 else f"{n} (row {k + 1})" for k, n in enumerate(names))

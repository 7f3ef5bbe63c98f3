"""The World Input-Output Database's workbooks: code, name, region and number along each side."""

import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path

from ioflow.config.manifest import Manifest
from ioflow.errors import InputError
from ioflow.files.archives import Source
from ioflow.files.sheets import from_workbook
from ioflow.files.workbooks import Workbook
from ioflow.readers.blocks import Blocks
from ioflow.readers.grid import read_grid
from ioflow.readers.layout import Edge, Layout, Signed, extract
from ioflow.solver.matrices import Allocate
from ioflow.words import OUTPUT, TOTAL

_CODE, _NAME, _REGION, _NUMBER = range(4)  # columns A to D, and rows 3 to 6
_TOP, _FIRST_ROW, _FIRST_COLUMN = 2, 6, 4


def matches(path: Path) -> bool:
    """By its title, because the sheet takes long to read."""
    source = Source.of(path)
    if source.ending not in (".xlsx", ".xlsb"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(source.read())) as package:
            parts = [name for name in package.namelist() if "sharedStrings" in name]
            text = package.open(parts[0]).read(1 << 20).replace(b"\0", b"") if parts else b""
    except Exception:  # the reader that gets a damaged workbook says so
        return False
    return all(word in text for word in (b"(industry-by-industry)", b"(millions of US$)"))


def read(manifest: Manifest, allocate: Allocate) -> Blocks:
    book = Workbook(Source.of(manifest.path))
    name = book.choose(manifest.sheet) if manifest.sheet else book.sheets[0]
    grid = read_grid(from_workbook(book, name, manifest.decimal or "."))
    down, across = range(_FIRST_ROW, grid.shape[0]), range(_FIRST_COLUMN, grid.shape[1])
    stubs = {r: (grid.text(r, _REGION), grid.text(r, _CODE)) for r in down}
    heads = {c: (grid.text(_TOP + _REGION, c), grid.text(_TOP + _CODE, c)) for c in across}
    common = {
        key for key in set(stubs.values()) & set(heads.values()) if all(key) and key[0] != "TOT"
    }
    if not common:
        raise InputError("this is not laid out as a WIOD table", "Check `format` and `sheet`.")
    paid: dict[str, Signed] = {}
    spent: dict[str, Signed] = {}
    output = None
    for row in (r for r in down if stubs[r] not in common and grid.figures[r, across].any()):
        label = grid.text(row, _NAME)
        if OUTPUT.search(label):
            output = row
        elif not TOTAL.search(label):
            paid.setdefault(label, {})[row] = 1
    for column in (c for c in across if heads[c] not in common and heads[c][0] not in ("", "TOT")):
        spent.setdefault(grid.text(_TOP + _NAME, column), {})[column] = 1
    rows = Edge([r for r in down if stubs[r] in common], [_REGION, _CODE], _NAME, paid, output)
    columns = Edge([c for c in across if heads[c] in common], [_TOP + _REGION, _TOP], None, spent)
    blocks = extract(grid, Layout(rows, columns))
    added = tuple(item for item in paid if re.match("value added", item, re.IGNORECASE))
    return replace(blocks, value_added=added or None, units=("USD million",) * len(blocks.rows))

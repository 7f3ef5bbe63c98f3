"""The Asian Development Bank's multi-regional tables: WIOD's sheet, with other headings."""

import re
from pathlib import Path

from ioflow.arrays import Allocate
from ioflow.config.manifest import Manifest
from ioflow.files.archives import Source
from ioflow.readers.blocks import Blocks
from ioflow.readers.formats.download import of_one_year, only_source, unknown_edition
from ioflow.readers.formats.world_sheet import (
    FIRST_COLUMN,
    Headings,
    read_sheet,
    shared_strings,
    sheet_of,
)

_NAME = "the ADB's MRIO"
_CODES = (b">c1<", b">F1<", b">r64<", b">RoW<")  # its national tables have the first three too
_HEADER_ROWS = range(2, 12)  # some files have a row more than others


def matches(path: Path) -> bool:
    source = Source.of(path)
    if source.ending != ".xlsx":
        return False
    if re.match(r"(?i)ADB[-_ ]?MRIO", source.name):
        return True
    text = shared_strings(source)
    return all(code in text for code in _CODES)


def read(manifest: Manifest, allocate: Allocate) -> Blocks:
    grid = sheet_of(only_source(of_one_year([Source.of(manifest.path)], manifest), _NAME), manifest)
    row = next((r for r in _HEADER_ROWS if grid.text(r, FIRST_COLUMN) == "c1"), None)
    if row is None:
        raise unknown_edition(
            _NAME, "column E is not headed c1", grid.sheet.place(), has_its_layout=False
        )
    headings = Headings(
        _NAME, code_column=3, code_row=row, name_row=row - 2, region_row=row - 1, first_row=row + 1
    )
    return read_sheet(grid, headings)

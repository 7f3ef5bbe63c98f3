"""The World Input-Output Database's workbooks, of the releases of 2013 and 2016."""

from pathlib import Path

from ioflow.arrays import Allocate
from ioflow.config.manifest import Manifest
from ioflow.files.archives import Source
from ioflow.readers.blocks import Blocks
from ioflow.readers.formats.download import of_one_year, only_source, sources_in, sources_matching
from ioflow.readers.formats.world_sheet import Headings, read_sheet, shared_strings, sheet_of

_HEADINGS = Headings("WIOD", code_column=0, code_row=2, name_row=3, region_row=4, first_row=6)
_TITLES = (b"(industry-by-industry)", b"(millions of US$)")


def matches(path: Path) -> bool:
    books = _workbooks(path)
    return bool(books) and all(title in shared_strings(books[0]) for title in _TITLES)


def _workbooks(path: Path) -> list[Source]:
    books = sources_matching(sources_in(path), r"\.xls[xb](\.gz)?$")
    return books if len(books) == 1 else sources_matching(books, "^wiot")


def read(manifest: Manifest, allocate: Allocate) -> Blocks:
    books = of_one_year(_workbooks(manifest.path) or [Source.of(manifest.path)], manifest)
    return read_sheet(sheet_of(only_source(books, "WIOD"), manifest), _HEADINGS)

"""A world table on one sheet, with a name, a region and a code along each side: WIOD and ADB."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ioflow.config.manifest import Manifest
from ioflow.files.archives import Source
from ioflow.files.sheets import from_workbook
from ioflow.files.workbooks import Workbook
from ioflow.grids.grid import Grid, read_grid
from ioflow.notes import warn
from ioflow.readers.blocks import Blocks
from ioflow.readers.formats.download import unknown_edition
from ioflow.readers.layout import Edge, Layout, Signed, extract_blocks
from ioflow.words import fold_label, listed

FIRST_COLUMN = 4
_NAME, _REGION = 1, 2  # columns B and C
_TOTALS = ("", "tot")  # in place of a region
_SUBTOTAL, _VALUE_ADDED, _OUTPUT = "subtotal", "value added", "output"
# The rows below the flows: what each is, its codes at WIOD and ADB, and its name.
_MARGINS = (
    (_SUBTOTAL, ("II_fob", "r60"), r"total intermediate|intermediate .*total"),
    ("product taxes", ("TXSP", "r99"), r"taxes less subsidies on products"),
    ("adjustment", ("EXP_adj", "r61"), r"cif"),
    ("purchases abroad", ("PURR", "r62"), r"direct purchases abroad"),
    ("purchases by visitors", ("PURNR", "r63"), r"purchases on the domestic territory"),
    (_VALUE_ADDED, ("VA", "r64"), r"value added"),
    ("transport margins", ("IntTTM", "trs"), r"international transport margins"),
    (_OUTPUT, ("GO", "r69"), r"(total |gross )?output"),
)
_FINAL_USE = re.compile(r"(?i)final consumption|capital formation|inventories")
_FINAL_CODES = {"CONS_h", "CONS_np", "CONS_g", "GFCF", "INVEN", "F1", "F2", "F3", "F4", "F5"}
_OTHER_PRICES = re.compile(r"(?i)_PYP|previous.year|constant")


@dataclass(frozen=True)
class Headings:
    """Where a publisher puts the labels."""

    database: str
    code_column: int
    code_row: int
    name_row: int
    region_row: int
    first_row: int  # of the figures


def shared_strings(source: Source) -> bytes:
    """The start of a workbook's text, which tells what it is without reading a long sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.read())) as package:
            parts = [name for name in package.namelist() if "sharedStrings" in name]
            return package.open(parts[0]).read(1 << 20).replace(b"\0", b"") if parts else b""
    except Exception:  # the reader that gets a damaged workbook says so
        return b""


def sheet_of(source: Source, manifest: Manifest) -> Grid:
    book = Workbook(source)
    tables = [name for name in book.sheets if fold_label(name) != "legend"] or book.sheets
    name = book.choose(manifest.sheet) if manifest.sheet else tables[0]
    return read_grid(from_workbook(book, name, manifest.decimal or "."))


def read_sheet(grid: Grid, at: Headings) -> Blocks:
    def key(region: str, code: str) -> tuple[str, str]:
        return fold_label(region), fold_label(code)

    down, across = range(at.first_row, grid.shape[0]), range(FIRST_COLUMN, grid.shape[1])
    stubs = {r: key(grid.text(r, _REGION), grid.text(r, at.code_column)) for r in down}
    heads = {c: key(grid.text(at.region_row, c), grid.text(at.code_row, c)) for c in across}
    common = set(stubs.values()) & set(heads.values())
    sectors = {(region, code) for region, code in common if code and region not in _TOTALS}
    if not sectors:
        raise unknown_edition(
            at.database, "no region and code head both a row and a column", has_its_layout=False
        )
    rows = [r for r in down if stubs[r] in sectors]
    columns = [c for c in across if heads[c] in sectors]
    below = [r for r in down if r > rows[0] and stubs[r] not in sectors]
    paid, added, output = _rows_below_flows(
        grid, [r for r in below if grid.figures[r, columns].any()], at
    )
    beside = [c for c in across if heads[c] not in sectors and heads[c][0] not in _TOTALS]
    spent, codes = _final_uses(grid, beside, at)
    layout = Layout(
        Edge(rows, [_REGION, at.code_column], _NAME, paid, output),
        Edge(columns, [at.region_row, at.code_row], None, spent),
    )
    blocks = extract_blocks(grid, layout)
    _warn_of_other_prices(grid, at)
    # Results name a final use in words. Its code selects it too, in either spelling of a region.
    spelled = {fold_label(region): region for region in blocks.rows.region_names}
    categories = replace(
        blocks.categories,
        names=tuple(codes[name] for name in blocks.categories.codes),
        regions=tuple(
            spelled.get(fold_label(region), region) for region in blocks.categories.regions
        ),
    )
    units = ("USD million",) * len(rows)
    return replace(blocks, categories=categories, value_added=(added,), units=units)


def _rows_below_flows(
    grid: Grid, rows: Sequence[int], at: Headings
) -> tuple[dict[str, Signed], str, int | None]:
    """The primary inputs, which of them is value added, and the row of output."""
    paid: dict[str, Signed] = {}
    added, output = [], None
    for row in rows:
        code, name = grid.text(row, at.code_column), grid.text(row, _NAME)
        by_code = [what for what, codes, _ in _MARGINS if code in codes]
        by_name = [what for what, _, words in _MARGINS if re.match(words, name, re.IGNORECASE)]
        if not (meanings := by_code or by_name):
            why = f'the row "{name or code}" is not known, and has no column'
            raise unknown_edition(at.database, why, grid.place(row, _NAME))
        if meanings[0] == _OUTPUT:
            output = row
        elif meanings[0] != _SUBTOTAL:
            paid.setdefault(name or code, {})[row] = 1
        if meanings[0] == _VALUE_ADDED:
            added.append(name or code)
    if len(added) != 1:
        raise unknown_edition(at.database, "it does not have one row of value added")
    return paid, added[0], output


def _final_uses(
    grid: Grid, columns: Sequence[int], at: Headings
) -> tuple[dict[str, Signed], dict[str, str]]:
    """The columns and the code of each final use, by its name."""
    spent: dict[str, Signed] = {}
    codes = {}
    for column in columns:
        code = grid.text(at.code_row, column)
        name = grid.text(at.name_row, column) or code
        if code not in _FINAL_CODES and not _FINAL_USE.search(name):
            why = f"the column {listed([name])} is no final use, and has no row"
            raise unknown_edition(at.database, why, grid.place(at.name_row, column))
        spent.setdefault(name, {})[column] = 1
        codes[name] = code if code in _FINAL_CODES else name
    return spent, codes


def _warn_of_other_prices(grid: Grid, at: Headings) -> None:
    titles = [grid.text(r, c) for r in range(at.first_row) for c in range(FIRST_COLUMN)]
    file = grid.sheet.source.name
    if _OTHER_PRICES.search(" ".join([file, *titles])):
        warn(
            "other-years-prices",
            f"{file} is in the prices of another year than its own: give that year as `year`, "
            "and shocks in its prices",
        )

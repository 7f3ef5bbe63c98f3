"""Files that a library would misread or refuse."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from harness import TWO_SECTORS, close

ROWS = [
    [int(c) if c.isdigit() else c for c in line.split(",")] for line in TWO_SECTORS.splitlines()
]


def with_hidden_draft(p):
    book = openpyxl.Workbook()
    book.active.title, book.active.sheet_state = "Draft", "hidden"
    table = book.create_sheet("IO")
    for row in ROWS:
        table.append(row)
        book["Draft"].append([c if isinstance(c, str) else 2 * c for c in row])
    book.active = 1
    book.save(p.root / "io.xlsx")
    return p.root / "io.xlsx"


def test_a_hidden_sheet_is_read_only_by_name(p):
    p.ioflow("import", with_hidden_draft(p), "--to", "tables/imported")
    close(p.load("imported").output, [1000, 2000], 0)
    for keys, output in (("", [1000, 2000]), ("sheet: Draft", [2000, 4000])):
        p.workbook(p.root / "io.xlsx", keys)
        close(p.load().output, output, 0)


@pytest.mark.parametrize("saved", [0, 500])
def test_a_formula_that_was_never_calculated(p, saved):
    with xlsxwriter.Workbook(p.root / "io.xlsx") as book:
        sheet = book.add_worksheet()
        for k, row in enumerate(ROWS[:3]):
            sheet.write_row(k, 0, row[:-1])
        sheet.write_formula("C2", "=250*2", None, saved)
    p.workbook(p.root / "io.xlsx", "value_added: []")
    assert p.run() == "" if saved else "C2" in p.run(code=2)


def test_names_with_backslashes(p):
    with (
        zipfile.ZipFile(with_hidden_draft(p)) as old,
        zipfile.ZipFile(p.root / "b.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name.replace("/", "\\"), old.read(name))
    p.workbook(p.root / "b.xlsx", "")
    p.ioflow("export", "t", "--to", "system")
    with zipfile.ZipFile(p.root / "system.zip", "w") as archive:
        for file in (p.root / "system").rglob("*.*"):
            archive.writestr("\\".join(file.relative_to(p.root).parts), file.read_bytes())
    p.run(table="../system.zip")
    close(p.account("primary_input", "Labor").base, [300, 500], 0)


def test_a_zip_in_deflate64(p):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("flows.csv", TWO_SECTORS)
    raw = bytearray(data.getvalue())
    raw[8] = raw[raw.index(b"PK\x01\x02") + 10] = 9
    assert "Unpack" in p.ioflow("inspect", p.write("flows.zip", bytes(raw)), code=2).stderr


def test_parquet_codes_kept_as_a_range(p):
    p.write("tables/t/table.yaml", "file: flows.parquet\nvalue_added: []")
    columns = {"1": [150, 200], "2": [500, 100], "Demand": [350, 1700]}
    pd.DataFrame(columns, pd.RangeIndex(1, 3)).to_parquet(p.root / "tables/t/flows.parquet")
    assert p.load().output.to_dict() == {"1": 1000, "2": 2000}

"""Every kind of workbook gives the same table, and none hides a bad cell."""

import struct
import zipfile

import openpyxl
import pytest
from harness import close

ROWS = [["sector", "A", "B", "Demand"], ["A", 150, 500, 350], ["B", 200, 100, 1700]]
ERROR = "#DIV/0!"


def xlsx(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


def ods(path, rows):
    def cell(value):
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        said = 'table:formula="of:=1/0"' if value == ERROR else f'office:value-type="{kind}"'
        return f"<table:table-cell {said}><text:p>{value}</text:p></table:table-cell>"

    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    table = (
        f'<office:spreadsheet><table:table table:name="S">{body}</table:table></office:spreadsheet>'
    )
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", "<manifest/>")
        content = f"<office:body>{table}</office:body></office:document-content>"
        package.writestr("content.xml", f"<office:document-content {spaces}>{content}")


def xlsb(path, rows):
    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        start = struct.pack("<II", column, 0)
        if value == ERROR:
            return record(3, start + b"\x07")
        return (
            record(6, start + text(value))
            if isinstance(value, str)
            else record(5, start + struct.pack("<d", value))
        )

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 3)) + record(145)
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", number) + bytes(13)) + b"".join(
            map(cell, range(4), row)
        )
    book = (
        record(156, struct.pack("<II", 0, 1) + text("r1") + text("S")) + record(144) + record(132)
    )
    links = '<Relationships><Relationship Id="r1" Target="worksheets/sheet1.bin"/></Relationships>'
    root = '<Relationships><Relationship Id="r" Type="http://schemas.openxmlformats.org/'
    root += 'officeDocument/2006/relationships/officeDocument" '
    root += 'Target="xl/workbook.bin"/></Relationships>'
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("_rels/.rels", root)
        package.writestr("xl/workbook.bin", book)
        package.writestr("xl/_rels/workbook.bin.rels", links)
        package.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))


@pytest.mark.parametrize("write", [xlsx, ods, xlsb])
def test_figures_and_error_cells(p, write):
    path = p.root / f"book.{write.__name__}"
    write(path, ROWS)
    p.run(table=f"../{path.name}")
    close(p.account("output").base, [1000, 2000], 0)
    write(path, [ROWS[0], ["A", 150, ERROR, 350], ROWS[2]])
    assert f'C2: "{ERROR}"' in p.run(table=f"../{path.name}", code=2)
    path.write_bytes(path.read_bytes()[:200])
    assert "cannot be read" in p.run(table=f"../{path.name}", code=2)


def with_cells(p, cells):
    xlsx(p.root / "book.xlsx", ROWS)
    book = openpyxl.load_workbook(p.root / "book.xlsx")
    for cell, value in cells.items():
        book.active[cell] = value
    book.save(p.root / "book.xlsx")


def test_an_unsaved_formula_is_refused(p):
    with_cells(p, {"D3": "=1000+700"})
    assert 'D3: "a formula' in p.run(table="../book.xlsx", code=2)


@pytest.mark.parametrize("cell", ["ZZ100000", "A1048576", "XFD1000000"])
def test_a_stray_cell_is_named_and_left_out(p, cell):
    with_cells(p, {cell: "checked"})
    assert cell in p.ioflow("import", "book.xlsx", "--to", "tables/t").stderr
    assert p.json("inspect", "tables/t")["total_output"] == 3000


def test_many_far_cells_are_refused_for_what_they_are(p):
    with_cells(p, {f"ZZ{100_000 + k}": k for k in range(20)})
    assert "ZZ100019" in p.ioflow("import", "book.xlsx", "--to", "tables/t", code=2).stderr

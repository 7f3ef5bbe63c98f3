"""Numbers, encodings and delimiters, as people save them."""

import gzip
import io
import zipfile

import pytest
from harness import TWO_SECTORS, close
from hypothesis import given, settings
from hypothesis import strategies as st

from ioflow.files import archives
from ioflow.files.addresses import column_name, column_position
from ioflow.files.numerals import CellKind, read_cell


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("12,34,567", ".", 1234567),
        ("(1,234)", ".", -1234),
        ("−5", ".", -5),
        ("△ 5", ".", -5),
        ("5-", ".", -5),
        (" 1,5E-3 ", ",", 0.0015),
    ],
)
def test_numbers(text, mark, value):
    assert read_cell(text, mark) == (CellKind.NUMBER, value)


@pytest.mark.parametrize("text", ["1,5", "1_0", "nan", "1e999", "5%", "1 2", "--5", "1.2.3", "()"])
def test_what_is_no_number(text):
    assert read_cell(text, ".")[0] is CellKind.TEXT


@settings(max_examples=500)
@given(st.text("0123456789.,-+() e:'x", max_size=12) | st.text(), st.sampled_from(".,?"))
def test_any_cell_is_finite(text, mark):
    assert abs(read_cell(text, mark)[1]) < float("inf")


@given(st.integers(0, 20_000))
def test_column_names(position):
    assert column_position(column_name(position)) == position


@pytest.mark.parametrize(
    ("encoding", "label"),
    [
        ("cp1252", "Pêche et forêt"),
        ("cp1252", "Land- und Förstwirtschaft – übrige"),
        ("cp1250", "Rolnictwo i łowiectwo, leśnictwo".replace(",", "")),
        ("cp1251", "Сельское хозяйство и рыболовство"),
        ("cp932", "農林漁業"),
        ("utf-16-le", "農林漁業"),
        ("utf-8-sig", "Pêche"),
    ],
)
def test_encodings_in_tables_satellites_and_scenarios(p, encoding, label):
    flows = TWO_SECTORS.replace("Agriculture", label).encode(encoding)
    water = f"sector;Water\n{label};0,5\nManufacturing;2\n".encode(encoding)
    p.table(flows, "satellites: {water: water.csv}", water=water)
    scenario = f"table: t\nshocks:\n- target: final_demand\n  sector: {label}\n  add: 1\n"
    p.write("scenarios/s.yaml", scenario.encode(encoding))
    p.ioflow("run")
    close(p.account("water").loc[[label, "Manufacturing"], "base"], [0.5, 2], 0)


def test_an_ambiguous_number_names_the_key_that_settles_it(p):
    flows = "s;A;B;Demand\nA;1;2;1,234\nB;3;4;50\n"
    p.table(flows)
    assert all(word in p.run(code=2) for word in ("D2", "1,234", "decimal"))
    for mark, output in ((",", 4.234), (".", 1237)):
        p.table(flows, f'decimal: "{mark}"')
        close(p.load().output["A"], output, 1e-12)


def test_suppressed_cells_are_counted_but_not_a_whole_block(p):
    p.table("s,A,B,Demand\nA,:,2,30\nB,3,(D),50\n")
    assert "2 suppressed cells" in p.run()
    p.table("s,A,B,Demand\nA,:,:,30\nB,:,:,50\n")
    assert "B2:C3" in p.run(code=2)


def zipped(data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("inside/flows.csv", data)
    return packed.getvalue()


@pytest.mark.parametrize(("name", "pack"), [("flows.csv.gz", gzip.compress), ("flows.zip", zipped)])
def test_packed_files_and_their_limit(p, monkeypatch, name, pack):
    path = p.write(f"scenarios/{name}", packed := pack(TWO_SECTORS.encode()))
    p.run(table=name)
    close(p.account("output").base, [1000, 2000], 0)
    path.write_bytes(packed[:-30])
    assert "cannot be read" in p.run(table=name, code=2)
    path.write_bytes(pack(b"0," * 10**6))
    monkeypatch.setattr(archives, "MOST_BYTES", 10**5)
    assert "limit" in p.run(table=name, code=2)


@pytest.mark.parametrize("line", ["B,1", "B" + "," * 2000], ids=["ragged", "blank"])
def test_a_file_that_is_nearly_all_blanks_is_refused(p, monkeypatch, line):
    monkeypatch.setattr("ioflow.grids.grid._MOST_BLANKS", 10**5)
    p.write("wide.csv", "sector" + "," * 2000 + "A\n" + f"{line}\n" * 500)
    assert "nearly empty" in p.ioflow("inspect", "wide.csv", code=2).stderr

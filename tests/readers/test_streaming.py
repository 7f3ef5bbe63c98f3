"""The quick reader of large text must read, refuse and warn just as the careful one does."""

import gzip
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from databases import World, exiobase, figaro_cells, sdmx, zipped

from ioflow import progress
from ioflow.arrays import in_memory
from ioflow.errors import InputError
from ioflow.files import chunks
from ioflow.files.archives import Source
from ioflow.files.fast_numbers import LineShape
from ioflow.grids import data_files
from ioflow.grids.data_files import PLAIN, read_matrix
from ioflow.grids.text_matrix import TextMatrix
from ioflow.notes import collect_notes

POINTS = PLAIN.model_copy(update={"decimal": "."})
NUMBERS = ["0", "", "0.0", "-0", "7", "-1.5", "+2", ".5", "5.", "1e-320", "2.5E+3", "007", "0.1"]
ODD = [" 3", "4 ", '"5.5"', '"1,234.5"', "-", "..", "(6)", "−7", ":", "NA", " ", "1 000"]
WRONG = [
    "nan",
    "NaN",
    "inf",
    "-Infinity",
    "1e999",
    "#REF!",
    "1.2.3",
    "0x10",
    "1_0",
    "1e",
    "é",
    "1d2",
]
LABELS = ["A", '"b, c"', '"say ""d"""', " e ", "NA", "01", "Côte", '"two\nlines"', 'inch"', "'=f"]


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 64)


def outcome(read):
    with collect_notes() as notes:
        try:
            frame = read()
        except InputError as error:
            return str(error)
    return frame.rows, frame.columns, frame.values.tolist(), notes.warnings


def both(path):
    source = Source.of(path)
    return (
        outcome(lambda: TextMatrix(source, POINTS, 1, 1).frame()),
        outcome(lambda: read_matrix(source, POINTS)),
    )


@pytest.mark.parametrize("seed", range(120))
def test_any_mixture_of_cells_is_read_as_the_careful_reader_reads_it(tmp_path, seed):
    rng = np.random.default_rng(seed)
    mark, end = rng.choice([",", "\t", ";"]), rng.choice(["\n", "\r\n", "\r"], p=[0.5, 0.4, 0.1])
    pool = NUMBERS * 8 + ODD * (seed % 2) + WRONG * (seed % 3 == 0)
    lines = ["sector,a,b,c,d".replace(",", mark), mark.join(["first", *"1234"])]
    for k in range(12):
        label = rng.choice(LABELS) if rng.random() < 0.3 else f"r{k}"
        lines.append(mark.join([label, *rng.choice(pool, 4)]))
        lines += [rng.choice(["", mark * 4])] * (rng.random() < 0.1)
    text = end.join([*lines, mark.join(["last", *"1234"])]) + end * (seed % 4)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16"], p=[0.7, 0.2, 0.1])
    (tmp_path / "m.csv").write_bytes(text.encode(encoding))
    quick, careful = both(tmp_path / "m.csv")
    assert quick == careful


@pytest.mark.parametrize("cell", WRONG)
def test_a_cell_that_is_no_number_is_named_by_its_place_in_the_whole_file(tmp_path, cell):
    rows = [f"r{k},1,{cell if k == 30 else 2}\n" for k in range(40)]
    (tmp_path / "m.csv").write_text("".join(["s,a,b\n\n", *rows]), "utf-8")
    quick, careful = both(tmp_path / "m.csv")
    assert f'cell C33: "{cell}" is not a number' in quick
    assert quick == careful


def test_plain_lines_go_the_quick_way_and_keep_every_digit():
    values = np.random.default_rng(0).lognormal(0, 30, (5, 400)) * [[1], [-1], [0], [1], [1]]
    text = "".join('"a, b",' + ",".join(map(repr, row)) + "\r\n" for row in values.tolist())
    lines = LineShape(",", "utf-8", 1, 400).parse(text.encode())
    assert not lines.others
    assert lines.labels == [["a, b"]] * 5
    assert (lines.values == values).all()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("x,1,2\ny,3\n", "row 3: this row has 2 cells"),
        ("x,1,2,3\ny,4,5\n", "row 2: this row has 4 cells"),
        ("x,1\ny,2,3,4\n", "row 2: this row has 2 cells"),  # together they have the right count
        ("x,1,2\ny", "row 3: this row has 1 cell"),
    ],
)
def test_a_short_or_long_row_is_refused(tmp_path, rows, message):
    (tmp_path / "m.csv").write_text("s,a,b\n" + rows)
    assert message in both(tmp_path / "m.csv")[0]


def test_a_label_in_a_code_page_is_read_however_late_it_comes(tmp_path, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 50_000)
    rows = [f"{'r' * 1000}{k},1,2\n" for k in range(300)]
    (tmp_path / "m.csv").write_text("".join(["s,a,b\n", *rows, "Côte,3,4\nz,5,6\n"]), "cp1252")
    quick, careful = both(tmp_path / "m.csv")
    assert quick[0][0][-2:] == ["Côte", "z"]
    assert quick == careful


def test_decimal_commas_are_never_read_the_quick_way(tmp_path):
    (tmp_path / "m.csv").write_text("s;a;b\nx;1.234;2\ny;0,5;\n")
    commas = PLAIN.model_copy(update={"decimal": ","})
    frame = TextMatrix(Source(tmp_path / "m.csv"), commas, 1, 1).frame()
    assert frame.values.tolist() == [[1234, 2], [0.5, 0]]


@pytest.mark.parametrize("edit", ["none", "short row", "empty column", "wrong cell"])
def test_a_wide_matrix_of_ones_own_is_read_as_a_narrow_one_is(tmp_path, monkeypatch, edit):
    labels = pd.MultiIndex.from_product([["N", "S"], range(25)], names=["region", "sector"])
    matrix = pd.DataFrame(np.random.default_rng(2).random((50, 50)), labels, labels)
    rows = [line.split(",") for line in matrix.to_csv().splitlines()]
    if edit == "short row":
        del rows[45][-3:]
    elif edit == "empty column":
        rows = [[*row[:9], "", *row[9:]] for row in rows]
    elif edit == "wrong cell":
        rows[45][7] = "oops"
    (tmp_path / "Z.csv").write_text("\n".join(map(",".join, rows)))
    source = Source(tmp_path / "Z.csv")
    careful, steps = outcome(lambda: read_matrix(source)), []
    monkeypatch.setattr(data_files, "WORTH_STREAMING", 10)
    with progress.watched_by(steps.append):
        assert outcome(lambda: read_matrix(source, PLAIN, in_memory)) == careful
    assert steps


@pytest.fixture
def large(tmp_path, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 200_000)
    values = np.random.default_rng(1).random((300, 300))
    text = "".join(",".join(map(repr, row)) + "\n" for row in values.tolist())
    with zipfile.ZipFile(tmp_path / "m.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("m.csv", text)
    return Source.of(tmp_path / "m.zip"), values, len(text)


def test_a_large_member_goes_into_the_room_given_and_reports_its_bytes(large):
    source, values, size = large
    room, steps = np.empty((300, 300), order="F"), []
    with progress.watched_by(steps.append):
        assert TextMatrix(source, POINTS).frame(lambda rows, columns: room).values is room
    assert (room == values).all()
    assert len(steps) > 3
    assert steps[-1] == ("Reading m.csv", size, size, True)


@pytest.mark.parametrize("share", [0.001, 0.5, 0.99])
def test_a_damaged_member_is_refused(large, share):
    source = large[0]
    data = bytearray(source.path.read_bytes())
    data[int(share * len(data))] ^= 4
    source.path.write_bytes(data)
    with pytest.raises(InputError):
        TextMatrix(source, POINTS).frame()


def test_no_reader_of_large_text_imports_pandas(p):
    p.write("exiobase.zip", zipped(exiobase(World(), "3.9")))
    listed = sdmx("freq,ind_use,ind_ava,c_dest,unit,c_orig", figaro_cells()[1], "tsv")
    p.write("figaro.tsv.gz", gzip.compress(listed.encode()))
    for name in ("exiobase.zip", "figaro.tsv.gz"):
        p.scenario(name=name[:6], table=f"../{name}")
    code = (
        "import sys; from ioflow.cli.main import invoke; "
        "sys.exit(invoke(['run']) or 'pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=p.root, check=True)

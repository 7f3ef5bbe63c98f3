"""Blocks that the user marks are taken as given, and a hint that is printed leads to a table."""

import re
import shlex

import numpy as np
import openpyxl
import pandas as pd
import pytest
from harness import close

from ioflow.files.addresses import cell_name
from ioflow.readers.formats.registry import recognise

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

BOOK = """\
,ka,lo,mi,ra,su,Both,te
ka,11,25,30,20,14,34,0
lo,20,43,50,60,27,87,0
mi,15,30,67,118,70,188,0
we,30,60,90,,,,
yu,24,42,63,,,,
zo,100,200,300,,,,
"""
MARKS = ["--flows", "B2:D4", "--primary-inputs", "B5:D6", "--output", "7"]


def scattered(path, seed):
    """A table with meaningless labels, its blocks anywhere on three sheets; and their marks."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 14))
    z = rng.integers(1, 90, (size, size))
    output = 3 * np.maximum(z.sum(0), z.sum(1)) + rng.integers(1, 50, size)
    demand, added = (
        np.outer([0.57, 0.3, 0.13], output - z.sum(axis)) + [[1], [-1], [0]] * rng.random(size)
        for axis in (1, 0)
    )
    codes = [f"q{k}x" for k in range(size)]
    blocks = {
        "--flows": (z, codes, codes),
        "--final-demand": (np.vstack([demand, demand.sum(0)]).T, codes, ["fa", "fb", "fc", "fd"]),
        "--primary-inputs": (added, ["va", "vb", "vc"], codes),
        "--output": (output[None], ["xo"], codes),
    }
    book, marks = openpyxl.Workbook(), []
    sheets = [book.create_sheet(name) for name in ("Z", "it's Y", "V 2")]
    for number, (flag, (values, rows, columns)) in enumerate(blocks.items()):
        if flag != "--flows" and rng.random() < 0.3:
            values, rows, columns = values.T, columns, rows
        sheet = sheets[rng.integers(3)]
        top, left = 25 * number + int(rng.integers(1, 5)), int(rng.integers(1, 5))
        lines = [[None, *columns], *([k, *v] for k, v in zip(rows, values.tolist(), strict=True))]
        for r, line in enumerate(lines):
            for c, value in enumerate(line):
                sheet.cell(top + r, left + c, value)
        last = cell_name(top + len(rows) - 1, left + len(columns) - 1)
        marks += [flag, f"{sheet.title}!{cell_name(top, left)}:{last}"]
    book.save(path)
    return marks, z, demand.T, added, output


@pytest.mark.parametrize("seed", range(8))
def test_any_table_gets_in_by_marks_alone(p, seed):
    marks, z, demand, added, output = scattered(p.root / "book.xlsx", seed)
    assert "as you marked" not in p.ioflow("import", "book.xlsx", "--to", "tables/t", *marks).stderr
    table = p.load()
    close(table.flows, z, 0)
    close(table.final_demand[["fa", "fb", "fc"]], demand, 1e-9)
    close(table.primary_inputs, added, 1e-9)
    close(table.output, output, 0)


def imported(p, *marks, text=BOOK, code=0):
    return p.ioflow("import", p.write("book.csv", text), "--to", "tables/t", *marks, code=code)


def test_each_line_is_a_category_but_for_subtotals(p):
    imported(p, *MARKS, "--final-demand", "E:H")
    assert list(p.load().final_demand) == ["ra", "su", "te"]


def test_marks_that_do_not_add_up_are_taken_with_a_warning(p):
    said = imported(p, *MARKS, "--final-demand", "E2:E4").stderr
    assert "as you marked it, but sales miss output in 3 sectors, by 18.5%" in " ".join(
        said.split()
    )
    close(p.load().output, [100, 200, 300], 0)


@pytest.mark.parametrize(
    ("mark", "error"),
    [
        (["--final-demand", "E2:F3"], "one figure for each of the 3 sectors"),
        (["--final-demand", "Other!E2:F4"], "names no sheet"),
        (["--final-demand", "E2:Z4"], "past the sheet's last cell, H7"),
        (["--final-demand", "D2:F4"], "column D is in both"),
        (["--labels", "1"], "not one or two columns"),
        (["--supply", "E2:F4"], "does not match"),
    ],
)
def test_a_mark_that_cannot_be_followed_is_refused(p, mark, error):
    assert error in " ".join(imported(p, *MARKS, *mark, code=2).stderr.split())


def test_a_block_with_its_sectors_in_another_order_is_refused(p):
    text = BOOK + "\n,fa\nlo,87\nka,34\nmi,188\n"
    done = imported(p, *MARKS, "--final-demand", "B10:B12", text=text, code=2)
    assert "another order" in done.stderr


def test_options_that_were_given_are_not_offered(p):
    said = imported(p, "--flows", "B2:D4", "--output", "5", code=2).stderr
    assert "--final-demand" in said
    assert not re.search("--flows|--output", said)


def test_each_hint_gives_the_reading_beside_it(p):
    """No title says which of two tables is for the year."""
    text = ",A,B,C,fa,fb\nA,11,25,30,34,7\nB,20,43,50,87,19\nC,15,30,67,188,12\n"
    text += "va,54,102,153,,\nOutput,100,200,300,,\n"
    twice = text + "\n" + text.replace("34,7", "44,7").replace("54,", "64,").replace("100", "110")
    said = imported(p, "--year", 2019, text=twice, code=2).stderr
    hints = re.findall(r"to take it, add: (.*)", said)
    assert len(hints) == 2
    for hint, output in zip(hints, (100, 110), strict=True):
        fresh = p.fresh()
        imported(fresh, "--year", 2019, *shlex.split(hint), text=twice)
        close(fresh.load().output, [output, 200, 300], 0)


def test_blocks_in_files_of_their_own(p):
    p.write("z.csv", ",ka,lo,mi\nka,11,25,30\nlo,20,43,50\nmi,15,30,67\n")
    p.write("y.csv", "Uses\n,ra,su\na,20,14\nb,60,27\nc,118,70\n")
    p.write("v.csv", ",a,b,c\nwe,30,60,90\nyu,24,42,63\nzo,100,200,300\n")
    marks = "--flows z.csv!B2:D4 --final-demand y.csv!B3:C5 --primary-inputs v!B2:D3 --output v!4"
    p.ioflow("import", "z.csv", "y.csv", "v.csv", "--to", "tables/t", *marks.split())
    close(p.load().final_demand, [[20, 14], [60, 27], [118, 70]], 0)
    close(p.load().primary_inputs, [[30, 60, 90], [24, 42, 63]], 0)


def test_a_named_format_that_cannot_read_a_file_hands_it_to_the_search(p):
    rows = [["National table"], ["(industry-by-industry)"], ["(millions of US$)"]]
    rows += [[None, "A", "B", "Exports", "Output"], ["A", 150, 500, 350, 1000]]
    rows += [["B", 200, 100, 1700, 2000], ["Value added", 650, 1400]]
    pd.DataFrame(map(pd.Series, rows)).to_excel(
        p.root / "book.xlsx", header=False, index=False, engine="xlsxwriter"
    )
    assert recognise(p.root / "book.xlsx") == "wiod"
    p.ioflow("import", "book.xlsx", "--to", "tables/t")
    close(p.load().output, [1000, 2000], 0)

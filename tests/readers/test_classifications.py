import numpy as np
import pandas as pd
import pytest
from harness import OFFICIAL, close, flows_csv

from ioflow.sidefiles.classification import classification

KEYS = "value_added: []\n"
KEYS += "satellites: {jobs: {file: listed.csv, sector: code, value: n, missing: zero, %s}}"


def jobs(p, sectors, figures, keys="concordance: nace", code=0):
    lines = "".join(f'"{label}",{n}\n' for label, n in figures.items())
    output = [100 * (k + 1) for k in range(len(sectors))]
    p.table(flows_csv(5, output, sectors), KEYS % keys, listed="code,n\n" + lines)
    said = p.run(code=code)
    return said if code else (p.account("jobs").base[sectors].tolist(), said)


@pytest.mark.parametrize(
    ("label", "digits"),
    [
        ("CPA_C10-12", "10 11 12"),
        ("D10T12", "10 11 12"),
        ("05_09", "05 06 07 08 09"),
        ("C102_3", "102 103"),
        ("C241T243", "241 242 243"),
        ("C1101T1103 & C12", "1101 1102 1103 12"),
        ("F41, F42 & F43", "41 42 43"),
        ("11.05-06", "1105 1106"),
        ("01110 : Growing of cereals, and rice", "01110"),
        ("D_E", "35 36 37 38 39"),
        ("F : Construction", "41 42 43"),
        ("D-F_X_E", "35 41 42 43"),
        ("A note", None),
        ("F45", None),
    ],
)
def test_spellings_of_nace(label, digits):
    code = classification("nace").read(label)
    assert (code and " ".join(code.whole)) == digits


def test_the_groups_are_those_of_the_business_register():
    survey = pd.read_csv(OFFICIAL / "side-files/bres2019scotland.csv", encoding="cp1252", dtype=str)
    assert {*classification("nace").groups} == {*survey.INDUSTRY_CODE.str[:3]} - {"010"}


def test_letters_take_what_is_left_and_imputed_rent_nothing(p):
    sectors = ["01", "23.5-6", "23OTHER", "68.1-2", "68.2IMP"]
    figures = {"01000": 70, "01110": 5, "23510": 3, "23110": 4, "68209": 9}
    assert jobs(p, sectors, figures) == ([75, 3, 4, 9, 0], "")


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ({"C10-C12": 50, "C10": 30, "C11": 12}, [30, 12, 8]),
        ({"C10-C12": 41, "C10": 30, "C11": 12}, [30, 12, 0]),
        ({"C10-C12": 50, "C10": 30, "C11": ":"}, [30, 8, 12]),
        ({"C10-C12": 48, "C10": 30, "C11": 12, "C12": 0}, [31, 14, 3]),
    ],
)
def test_a_group_counts_for_what_it_has_beyond_its_members(p, figures, expected):
    close(jobs(p, ["C10", "C11", "C12"], figures)[0], expected, 1e-9)


def test_whatever_is_withheld_below_it_a_group_keeps_its_total(p):
    random = np.random.default_rng(1)
    leaves = dict(
        zip(["3111", "3112", "3121", "3361", "3364"], random.integers(1, 99, 5), strict=True)
    )
    for _ in range(4):
        figures = {
            c: sum(n for k, n in leaves.items() if k.startswith(c)) for c in ("311", "312", "336")
        }
        shown = {c: n if random.random() < 0.5 else "(D)" for c, n in (figures | leaves).items()}
        shown |= {"10": sum(leaves.values()), "31-33": sum(leaves.values())}
        sectors = ["311FT", "3361MV", "3364OT", "313-335", "337-339"]
        close(sum(jobs(p.fresh(), sectors, shown, "concordance: naics")[0]), shown["10"], 1e-9)


def test_naics_2022_finds_beas_industries_and_the_rest_is_left_out(p):
    figures = {"513": 10, "516": 20, "455": 5, "449": 15, "491": 30, "99": 20}
    found, said = jobs(p, ["511", "513", "452", "4A0", "GFE"], figures, "concordance: naics")
    assert found == [10, 20, 5, 15, 30]
    assert "20% of the total" in said
    assert "4A0" in p.ioflow("inspect", "t", "--find", "449110").stdout
    lines = p.json("inspect", "t", "--concordance", "jobs")["concordance"]
    assert {line["code"]: line["sector"] for line in lines}["516"] == "513"


def test_a_table_in_an_older_revision_is_questioned(p):
    assert "another revision" in jobs(p, ["AtB", "C", "15t16"], {"01": 1, "10": 2, "15": 3})[1]


def test_zeros_that_a_spreadsheet_took_off_are_restored(p):
    assert jobs(p, ["01", "16"], {"1110": 1, "1610": 2, "16100": 4})[0] == [3, 4]


@pytest.mark.parametrize(
    ("sectors", "figures", "said"),
    [
        (["1", "2", "3", "4"], {"01": 1}, "the table's codes are not"),
        (["A", "C"], {f"{k} : Broad group": 1 for k in range(1, 6)}, "listed.csv are not"),
        (["10", "11", "12"], {"10-11": 5, "11-12": 7}, "overlap"),
    ],
)
def test_codes_that_would_mislead_are_refused(p, sectors, figures, said):
    assert said in jobs(p, sectors, figures, code=2)

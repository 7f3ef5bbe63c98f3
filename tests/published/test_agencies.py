"""Every agency's file imports and runs, or is refused for what it holds."""

import numpy as np
import pandas as pd
import pytest
from harness import OFFICIAL, cells, close, numbers

BEA = "us-annual/IO{}_Before_Redefinitions_PRO_1997-2020_Summary.xlsx"


@pytest.mark.parametrize(
    ("files", "sheet", "sectors"),
    [
        (["uk-2019/nasu1719in.xlsx"], None, 105),
        (["croatia-2010/Croatia_2010.xlsx"], None, 65),
        (["germany-1995/Beutel_15_4.csv"], None, 6),
        (["us-2002/2002_IOMakeUse_summary.xls"], None, 133),
        ([BEA.format("Make"), BEA.format("Use")], "2012", 71),
        (["italy/ITA_Use_basic.xls", "italy/ITA_Supply.xls"], None, 65),
        (["wiod-2011"], None, 1435),
    ],
    ids=lambda value: value[0].partition("/")[0] if isinstance(value, list) else "",
)
def test_imports_and_runs(p, files, sheet, sectors):
    p.ioflow(
        "import",
        *(OFFICIAL / file for file in files),
        *["--sheet", sheet] * bool(sheet),
        "--to",
        "tables/t",
    )
    p.run("{target: final_demand, percent: 10}")
    output = p.account("output")
    assert len(output) == sectors
    close(output.change.sum() / output.base.sum(), 0.1, 1e-4)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("eurostat-samples/naio_10_cp1700.csv", "only part"),
        ("eurostat-samples/sector_l_iot.csv", "only part"),
        ("us-2002/2002_Requirements_summary.xls", "cannot be sure"),
    ],
)
def test_what_is_no_table_of_flows_is_refused(p, file, words):
    assert words in p.ioflow("import", OFFICIAL / file, "--to", "tables/t", code=2).stderr


def test_chiles_coefficients_give_its_multipliers(p):
    book = OFFICIAL / "chile-2013/mip_2013_bcch_12x12.xlsx"
    p.ioflow("import", book, "--sheet", "2", "--to", "tables/t")
    p.run(analyses="[multipliers]")
    published = numbers(cells(book, "3").iloc[[22], 2:14])[0]
    close(p.account("output", file="multipliers").type1_effect, published, 1e-5)


def test_a_year_that_is_not_available(p):
    book = OFFICIAL / "italy/ITA_Use_basic.xls"
    last = pd.ExcelFile(book, engine="xlrd").sheet_names[-1]
    assert "not available" in p.ioflow("import", book, "--sheet", last, "--to", "t", code=2).stderr


@pytest.mark.parametrize("layout", ["sdmx", "bulk"])
def test_slovakia_in_eurostats_layouts(p, layout):
    table = pd.read_csv(OFFICIAL / "eurostat-samples/slovakia_2015.csv", index_col=0)
    cells = table.stack().dropna().items()
    if layout == "sdmx":
        path, lines = (
            "sk.csv",
            ["DATAFLOW,unit,stk_flow,induse,prod_na,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG"],
        )
        lines += [
            f"E,MIO_EUR,TOTAL,{c},{r},SK,{y},{v * k},p"
            for (r, c), v in cells
            for y, k in ((2015, 1), (2016, 2))
        ]
    else:
        path, lines = (
            "sk.tsv",
            ["unit,stk_flow,induse,prod_na,geo\\TIME_PERIOD\t2014 \t2015 \t2016 "],
        )
        lines += [f"MIO_EUR,TOTAL,{c},{r},SK\t: \t{v} p\t{2 * v} " for (r, c), v in cells]
    p.write(path, "\n".join(lines))
    assert '"2015", "2016"' in p.ioflow("import", path, "--to", "tables/t", code=2).stderr
    p.ioflow("import", path, "--to", "tables/t", "--select", "year=2015")
    assert "Unallocated" not in p.run()
    np.testing.assert_allclose(p.account("output").base.sum(), table.loc["P1", "TOTAL"], rtol=1e-5)
    added = table.loc["B1G", "TOTAL"]
    np.testing.assert_allclose(p.account("value_added").base.sum(), added, rtol=1e-5)

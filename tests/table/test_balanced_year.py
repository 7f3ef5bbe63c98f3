"""A table that is fitted to new totals is in their prices."""

import pytest
from harness import close

TOTALS = "s,row_total,column_total,output\nAgriculture,800,430,1250\nManufacturing,380,750,2500"
DEFLATED = "{target: final_demand, sector: Agriculture, add: 125, year: 2022, deflator: d.csv}"


@pytest.mark.parametrize(
    ("manifest", "year"),
    [
        ("steps: [{balance: totals.csv}]", None),
        ("steps: [{balance: {file: totals.csv, year: 2022}}]", 2022),
        ("steps: [{balance: totals.csv}]\nyear: 2022", 2022),
    ],
)
def test_the_year_is_that_of_the_totals_or_none(p, manifest, year):
    p.table(manifest="year: 2020", name="base")
    p.write("tables/t/totals.csv", TOTALS)
    p.write("tables/t/table.yaml", f"from: base\n{manifest}")
    p.write("scenarios/d.csv", "year,index\n2020,100\n2022,125\n")
    if year:
        p.run(DEFLATED)
        close(p.total("final_demand").change, 125, 1e-9)
    else:
        assert "year: YEAR" in p.run(DEFLATED, code=2)
        p.run()
    assert p.provenance()["table"]["year"] == year

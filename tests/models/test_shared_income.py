"""Household groups that divide one row of income."""

import numpy as np
from harness import PAIR, close

FLOWS = """\
sector,Agriculture,Manufacturing,Poor,Rich,Exports
Agriculture,150,500,70,30,250
Manufacturing,200,100,110,290,1300
Wages,300,500,,,
Surplus,350,900,,,
"""
GROUPS = """
households:
  - {name: Poor, income: {wages: %s}, spending: Poor, total_income: income}
  - {name: Rich, income: {Wages: 0.7, Surplus: 0.2}, spending: Rich, total_income: 1000}
"""
MORE = "{target: final_demand, sector: Agriculture, add: 100}"


def test_each_group_earns_its_share_and_keeps_it_through_an_export(p):
    x = np.array([1000, 2000])
    earns = np.array([[90, 150], [210 + 70, 350 + 180]]) / x
    spends = np.array([[70, 30], [110, 290]]) / [240, 1000]
    a = np.array([[150, 500], [200, 100]]) / x
    output = np.linalg.solve(np.eye(2) - a - spends @ earns, [100, 0])
    p.table(FLOWS, GROUPS % 0.3)
    p.ioflow("export", "t", "--to", "copy.csv")
    p.ioflow("import", "copy.csv", "--to", "tables/copy")
    for table in ("t", "copy"):
        assert p.run(MORE, model="household-closed", table=table) == ""
        close(p.account("output").loc[PAIR, "change"], output, 1e-9)
        close(p.account("household_income", file="totals").change, earns @ output, 1e-9)
    p.ioflow("report", "outputs", "--to", "s.html")
    assert "70% of the table" in (p.root / "s.html").read_text(encoding="utf-8")


def test_no_row_is_earned_more_than_once(p):
    for share, said in ((0.4, '110% of the income "Wages"'), (30, "fraction")):
        p.table(FLOWS, GROUPS % share)
        assert said in p.run(MORE, model="household-closed", code=2)

"""Social accounting matrices, in their own model and in the others."""

import numpy as np
import pandas as pd
import pytest
from harness import close
from sams import KINDS, random_sam, receipts

import ioflow

SAM = random_sam(1)
OUTSIDE = ["gov", "dtax", "atax", "stax", "s-i", "row"]
ACTIVITIES = list(SAM.filter(regex=r"^a\d"))
MORE = "{target: final_demand, sector: c1, add: 100}"
TRANSFER = "{target: household_income, group: hhd0, add: 30}"


def changes(p):
    return p.read("accounts").set_index("account").change


@pytest.mark.parametrize(
    ("seed", "endogenous", "outside"),
    [(0, "[]", OUTSIDE), (2, "government", OUTSIDE[4:]), (3, "[capital, government]", ["row"])],
)
def test_the_leakages_sum_to_the_shock(p, seed, endogenous, outside):
    sam = random_sam(seed)
    p.table(sam[sam.columns[::-1]].to_csv(), KINDS)
    assert p.run(MORE, TRANSFER, model=f"{{type: sam, endogenous: {endogenous}}}") == ""
    close(changes(p)[outside].sum(), 130, 1e-9)
    expected = receipts(sam, {"c1": 100, "hhd0": 30}, outside)
    close(changes(p), expected, 1e-8)
    close(p.total("value_added").change, expected.filter(regex="^f|atax").sum(), 1e-8)
    close(p.total("household_income", "hhd1").change, expected["hhd1"], 1e-8)
    output = p.account("output")
    supplied = receipts(sam, {"c1": 100}, sam.index[sam.index.get_loc("flab0") :])
    close(output.direct, 100 * sam.c1[output.index] / sam.c1.sum(), 1e-9)
    close(output.direct + output.indirect, supplied[output.index], 1e-8)


def test_years_satellites_and_an_export_keep_the_matrix(p):
    jobs = pd.DataFrame({"Jobs": np.arange(1.0, len(ACTIVITIES) + 1)}, ACTIVITIES)
    p.table(SAM.to_csv(), KINDS + "satellites: {jobs: {file: jobs.csv}}", jobs=jobs.to_csv())
    p.ioflow("export", "t", "--to", "copy.xlsx")
    p.ioflow("import", "copy.xlsx", "--to", "tables/copy")
    p.run(MORE.replace("}", ", each_year: 2030-2032}"), model="sam", table="copy")
    expected = 3 * receipts(SAM, {"c1": 100}, OUTSIDE)
    close(changes(p), expected, 1e-8)
    close(p.total("jobs").change, (jobs.Jobs * expected / SAM.sum()).sum(), 1e-9)
    table, shock = p.load(), {"target": "final_demand", "sector": "c1", "add": 300}
    table.satellites["jobs"] *= 2
    totals = ioflow.solve(table, [shock], model="sam").totals.set_index("account")
    close(totals.change["jobs"], 2 * p.total("jobs").change, 1e-9)


def test_without_products_a_shock_is_direct(p):
    flows = "account,farm,mill,labour,people,row\nfarm,10,30,,40,20\nmill,20,,,50,30\n"
    flows += "labour,60,40,,,\npeople,,,100,,\nrow,10,30,,10,\n"
    kinds = "accounts: {activities: [farm, mill], factors: labour, households: people, world: row}"
    p.table(flows, kinds)
    closed = np.array([[0.1, 0.3], [0.2, 0]]) + np.outer([0.4, 0.5], [0.6, 0.4])
    for model in ("sam", "household-closed"):
        assert p.run("{target: final_demand, sector: mill, add: 10}", model=model) == ""
        close(p.account("output").direct, [0, 10], 1e-12)
        close(p.account("output").change, np.linalg.solve(np.eye(2) - closed, [0, 10]), 1e-9)


def test_the_other_models_use_the_production_accounts(p):
    p.table(SAM.to_csv(), KINDS)
    table, groups = p.load(), list(SAM.filter(like="hhd"))
    close(table.supply.loc["a0 (direct)"].sum(), SAM.loc["a0", groups].sum(), 1e-9)
    close(table.output, SAM[ACTIVITIES].sum(), 1e-8)
    close(table.final_demand["Imports"].sum(), -SAM.loc["row"].filter(regex=r"^c").sum(), 1e-8)
    p.write("tables/home/table.yaml", "from: t\nsteps: [basic_prices, domestic]")
    home = p.load("home")
    imports = home.primary_inputs.loc["Imports"], home.own_amounts["primary_input"].loc["Imports"]
    close(sum(map(sum, imports)), -table.final_demand["Imports"].sum(), 1e-8)
    earned = SAM.loc[SAM.index.str.match("f|atax|stax")].sum().sum()
    close([p.json("inspect", name)["gdp"] for name in ("t", "home")], [earned] * 2, 1e-7)
    p.run(MORE, model="household-closed", table="home")
    close(p.total("household_income").base, SAM.loc[groups].sum().sum(), 1e-8)
    assert "production accounts" in p.run(MORE, model="sam", table="home", code=2)


def test_a_wrong_matrix_is_named(p):
    wrong = SAM.copy()
    wrong.loc["hhd1", "ent"] *= 2
    p.table(wrong.to_csv(), KINDS)
    assert '"hhd1"' in p.run(MORE, model="sam")
    for flows, kinds, said in [
        (SAM, KINDS.replace(" capital: s-i,", ""), '"s-i" is of no kind'),
        (SAM, KINDS.replace("atax", '"at*"'), '"atax" is both'),
        (SAM.T, KINDS, "transpose"),
        (SAM.rename(columns={"row": "abroad"}), KINDS, '"abroad"'),
    ]:
        p.table(flows.to_csv(), kinds)
        assert said in p.run(MORE, model="sam", code=2)


def test_what_has_no_meaning_is_refused_by_name(p):
    p.table(SAM.to_csv(), KINDS)
    for name in ("multipliers", "linkages", "balanced_growth", "inverse"):
        assert f"`{name}`" in p.run(MORE, model="sam", analyses=f"[{name}]", code=2)
    for keys, said in [
        ("percent: 5", "`percent`"),
        ("add: 5, local_share: 0.5", "`local_share`"),
        ("add: 5, category: hhd0", "a result"),
    ]:
        assert said in p.run(MORE.replace("add: 100", keys), model="sam", code=2)
    everyone = "{type: sam, endogenous: [government, capital, world]}"
    assert "nothing leaks" in p.run(MORE, model=everyone, code=2)


def test_the_report_says_who_gets_the_income(p):
    p.table(SAM.to_csv(), KINDS)
    p.run(MORE, model="{type: sam, endogenous: government}")
    p.ioflow("report", "outputs", "--to", "s.html")
    page = (p.root / "s.html").read_text(encoding="utf-8")
    for said in ("Household income rises", "Change in household income", "of government spend"):
        assert said in page


def test_taxes_on_products_are_in_the_taxes_and_the_headline(p):
    p.table(SAM.to_csv(), KINDS)
    p.run(MORE, TRANSFER, model="sam", tax_rates="{stax: {level: Federal}}")
    taxes = p.read("taxes").set_index("tax")
    expected = receipts(SAM, {"c1": 100, "hhd0": 30}, OUTSIDE)[["atax", "stax"]]
    close(taxes.change[expected.index], expected, 1e-8)
    shares = SAM / SAM.sum()
    by_makers = shares.loc["stax", ACTIVITIES] @ shares.c1[ACTIVITIES]
    close(taxes.direct["stax"], 100 * (shares.c1["stax"] + by_makers), 1e-9)
    supplied = receipts(SAM, {"c1": 100}, SAM.index[SAM.index.get_loc("flab0") :])
    close(taxes.direct["stax"] + taxes.indirect["stax"], supplied["stax"], 1e-8)
    assert taxes.level["stax"] == "Federal"
    assert '"atax" and "stax"' in " ".join(p.ioflow("show", "outputs/s").stdout.split())

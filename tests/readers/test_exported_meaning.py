"""A scenario gives the same figures on a table and on its export, whatever its labels say."""

import numpy as np
import pytest
from harness import close
from worlds import KINDS, World

import ioflow

pytestmark = pytest.mark.filterwarnings("ignore")
PRICES = [
    {"target": "tax", "percent": 10},
    {"target": "tax", "input": "S1", "percent": 20},
    {"target": "primary_input", "item": "Omega", "percent": 5},
]
SPENDING = [
    {"target": "final_demand", "sector": "S0", "add": 5, "local_share": "table"},
    {
        "target": "final_demand",
        "sector": "S2",
        "add": 5,
        "local_share": "table",
        "category": "Kappa",
    },
]
CODES = {"Exports": "Lambda", "Households": "Kappa", "Wages": "Omega", "Bought abroad": "Sigma"}
ROLES = "roles: {exports: Lambda, imports: [Sigma%s], wages: Omega, government: []}\n"
REGIONALIZE = "{regionalize: {file: region.csv, measure: output}}"


def coded(p, seed, kind):
    """A random economy whose roles cannot be told from its words."""
    World(seed, "domestic" if kind == "both" else kind).write(p)
    for path in (p.root / "tables/t").iterdir():
        text = path.read_text()
        for word, code in CODES.items():
            text = text.replace(word, code)
        if path.suffix == ".yaml":
            text += "\n" + ROLES % (", Imports" if kind in ("domestic", "both") else "")
            text = text.replace("}}]", f"}}}}, {REGIONALIZE}]") if kind == "both" else text
        path.write_text(text)
    return p.load()


def figures(table, kind):
    studies = [("price", PRICES)]
    if kind in ("domestic", "regionalize", "both"):
        studies += [("open", SPENDING), ("household-closed", SPENDING)]
    totals = (ioflow.solve(table, shocks=shocks, model=model).totals for model, shocks in studies)
    return np.concatenate([frame.change.fillna(0) for frame in totals])


@pytest.mark.parametrize(("seed", "kind"), list(enumerate((*KINDS, "both"))))
def test_an_export_gives_the_same_figures(p, seed, kind):
    expected = figures(coded(p, seed, kind), kind)
    facts = p.json("inspect", "t")
    for name in ("copy.csv", "copy.xlsx", "copy")[: 2 if kind == "supply-use" else 3]:
        p.ioflow("export", "t", "--to", name)
        close(figures(ioflow.load_table(p.root / name), kind), expected, 1e-9)
        exported = p.json("inspect", name)
        assert exported["roles"] == facts["roles"]
        assert exported["gdp"] == pytest.approx(facts["gdp"])


def test_an_export_keeps_the_duties_that_gdp_counts(p):
    flows = """\
        sector,Farms,Mills,Households,Exports,Imports,Import duties
        Farms,10,40,60,20,-25,-5
        Mills,20,30,120,50,-20,0
        Wages,70,130,,,,
    """
    p.table(flows, "steps: [{domestic: {imports: [Imports, Import duties], exports: Exports}}]")
    p.ioflow("export", "t", "--to", "copy.csv")
    close(p.json("inspect", "copy.csv")["gdp"], 180 + 70 - 45, 1e-9)


def test_pymrios_system_gives_the_same_figures(p):
    pytest.importorskip("pymrio")
    table = coded(p, 1, "both")
    close(figures(ioflow.from_pymrio(table.to_pymrio()), "both"), figures(table, "both"), 1e-9)


def test_the_callers_roles_override_those_kept_with_a_system(p):
    pytest.importorskip("pymrio")
    system = coded(p, 1, "plain").to_pymrio()
    table = ioflow.from_pymrio(system, roles={"government": "Lambda"})
    result = ioflow.solve(table, shocks=PRICES[:1], model="price")
    assert result.provenance["roles"]["government"] == ["Lambda"]
    assert result.provenance["roles"]["wages"] == ["Omega"]

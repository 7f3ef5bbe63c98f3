"""The step `split`."""

from dataclasses import replace

import numpy as np
import pytest
from economies import SEEDS, Economy
from harness import close, supply_use
from hypothesis import given
from open_economy import MANIFEST, MORE
from worlds import World

from ioflow.arrays import is_sparse, sparse
from ioflow.config.table_files import find_table
from ioflow.notes import collect_notes
from ioflow.readers.build import build_with_parents
from ioflow.table.steps.split import split

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WIND = "sector: Manufacturing, into: {Wind: 0.1, Other: 0.9}"
REGIONS = """\
region,sector,N,N,S,S,N,S
,,Ore,Power,Ore,Power,Home,Home
N,Ore,10,30,5,5,40,10
N,Power,20,10,5,5,150,10
S,Ore,5,10,10,20,5,50
S,Power,5,0,20,10,5,60
Wages,,60,150,60,60,,
"""


def derive(p, keys, then=""):
    p.write("tables/fine/table.yaml", f"from: t\nsteps: [{{split: {{{keys}}}}}{then}]\n")


def test_a_part_with_its_own_recipe(trading):
    own = (
        "inputs: {Wind: {Agriculture: 5, Manufacturing: 30, Wages: 120}}, uses: {wind: {carbon: 1}}"
    )
    derive(trading, f"{WIND}, {own}")
    said = trading.run(table="fine")
    assert 'leave 45.00 EUR million of its output, which counts as "Surplus"' in said
    assert 'takes "employment" by its share' in said
    table = trading.load("fine")
    assert list(table.flows) == ["Agriculture", "Wind", "Other"]
    close(table.flows, [[150, 5, 495], [20, 3, 7], [180, 27, 63]], 1e-9)
    close(table.final_demand, [[100, 250], [40, 130], [360, 1170]], 1e-9)
    close(table.primary_inputs[["Wind", "Other"]], [[0, 300], [0, 40], [120, 380], [45, 515]], 1e-9)
    close(table.satellites["carbon"], [[80, 1, 299]], 1e-9)
    close(table.satellites["employment"], [[50, 4, 36]], 1e-9)


@given(SEEDS)
def test_merging_the_parts_gives_the_table_back(p, seed):
    p, rng = p.fresh(), np.random.default_rng(seed)
    economy = Economy.random(seed).write(p)
    a, b, c = rng.dirichlet([2, 5, 5]).tolist()
    column = [*economy.z[:, 1], economy.inputs[0, 1]] * rng.uniform(0.97, 1, len(economy.z) + 1)
    recipe = dict(zip([*economy.labels, "Wages"], (a * column).tolist(), strict=True))
    own = f"inputs: {{A: {recipe}}}, uses: {{B: {{jobs: {economy.jobs[1] / 7}}}}}"
    groups = [f"{label},{label}" for label in economy.labels if label != "S1"]
    p.write("tables/fine/groups.csv", "\n".join([*groups, "A,S1", "B,S1", "C,S1"]))
    keys = f"sector: S1, into: {{A: {a}, B: {b}, C: {c}}}, {own}"
    derive(p, keys)
    fine = p.load("fine")
    derive(p, keys, ", {aggregate: groups.csv}")
    merged = p.load("fine")
    close(fine.flows.sum(axis=1) + fine.final_demand.sum(axis=1), fine.output, 1e-9)
    close(fine.flows.sum() + fine.primary_inputs.sum(), fine.output, 1e-9)
    close(merged.flows, economy.z, 1e-9)
    close(merged.final_demand, economy.demand, 1e-9)
    close(merged.primary_inputs, economy.inputs, 1e-9)
    close(merged.satellites["jobs"], [economy.jobs], 1e-9)


def test_shares_alone_move_no_total_with_households_closed(trading):
    derive(trading, WIND)
    trading.run(MORE, model="household-closed")
    trading.run(MORE, model="household-closed", table="fine", name="fine")
    close(trading.read("totals", "fine").change, trading.read("totals").change, 1e-9)


def test_what_is_bought_elsewhere_is_shared_too(p):
    World(3, "domestic").write(p)
    derive(p, "sector: S0, into: {A: 0.25, B: 0.75}")
    with collect_notes():
        whole, fine = (
            build_with_parents(find_table(str(p.root / "tables" / n))) for n in ("t", "fine")
        )
    parts, former = fine.sourcing.matrices["Imports"], whole.sourcing.matrices["Imports"]
    close(parts.final[:2], np.outer([0.25, 0.75], former.final[0]), 1e-12)
    close(parts.flows[2:].sum(axis=1), former.flows[1:].sum(axis=1), 1e-12)


def test_sparse_flows_stay_sparse(trading):
    table = build_with_parents(find_table(str(trading.root / "tables/t")))
    table = replace(table, flows=sparse(table.flows))
    shares, inputs = {"Wind": 0.1, "Other": 0.9}, {"Wind": {"Agriculture": 5, "Other": 9}}
    with collect_notes():
        flows = split(table, "Manufacturing", shares, None, inputs, {}).flows
    assert is_sparse(flows)
    close(flows.toarray(), [[150, 5, 495], [20, 0, 10], [180, 9, 81]], 1e-12)


def test_regions(p):
    p.table(REGIONS)
    keys = "sector: Power, into: {Wind: 0.2, Coal: 0.8}"
    derive(p, keys)
    close(p.load("fine").output, [100, 40, 160, 100, 20, 80], 1e-12)
    derive(p, keys + ", inputs: {Wind: {Ore: 8, Wages: 32}}")
    assert "Give one `region`" in p.run(table="fine", code=2)
    derive(p, keys + ", region: N, inputs: {Wind: {Ore: 8, Wages: 32}}")
    close(p.load("fine").flows["N", "Wind"], [6, 0, 0, 2, 0], 1e-12)
    derive(p, keys + ", region: N, inputs: {Wind: {S / Ore: 8, Wages: 32}}")
    close(p.load("fine").flows["N", "Coal"], [30, 2, 8, 2, 0], 1e-12)
    p.run("{target: final_demand, sector: Wind, add: 1}", table="fine", analyses="[footprints]")


def test_items_and_accounts_that_split_another(trading):
    more = "  trades: {file: trades.csv, splits: employment}\n  air: air.csv\n"
    trading.write("tables/t/table.yaml", "file: flows.csv" + MANIFEST + more)
    trading.write("tables/t/trades.csv", "item,Agriculture,Manufacturing\nHands,1,3\nClerks,1,1\n")
    trading.write("tables/t/air.csv", "item,Agriculture,Manufacturing\nSO2,1,30\nNOx,2,50\n")
    derive(trading, WIND + ", uses: {Wind: {employment: 12, air: {SO2: 0}}}")
    accounts = trading.load("fine").satellites
    close(accounts["trades"], [[25, 9, 21], [25, 3, 7]], 1e-12)
    close(accounts["air"], [[1, 0, 30], [2, 5, 45]], 1e-12)
    for uses, words in [("trades: 3", "amount of employment"), ("air: 3", "by item")]:
        derive(trading, WIND + f", uses: {{Wind: {{{uses}}}}}")
        assert words in trading.run(table="fine", code=2)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("sector: Manufacturing, into: {A: 20, B: 80}", "sum to 100"),
        ("sector: Manufacturing, into: {A: 1.2, B: -0.2}", 'share of "B"'),
        ("sector: Manufacturing, into: {A: 1}", "one part"),
        ("sector: Manufacturing, into: {A: 0.5, agriculture: 0.5}", "already has"),
        ("sector: Manufactring, into: {A: 0.5, B: 0.5}", 'mean "Manufacturing"'),
        ("sector: '*', into: {A: 0.5, B: 0.5}", "one sector in each step"),
        (WIND + ", inputs: {Wnd: {Wages: 1}}", 'mean "Wind"'),
        (WIND + ", inputs: {Wind: {Wage: 1}}", 'mean "Wages"'),
        (WIND + ", inputs: {Wind: {Wages: 201}}", "sum to 201, and its output is 200"),
        (WIND + ", inputs: {Wind: {Wages: 20, Surplus: 100}}", "sum to 120"),
        (WIND + ", inputs: {Wind: {Product taxes: 41}}", '41 of "Product taxes"'),
        (WIND + ", uses: {Wind: {carbon: 301}}", "would be negative"),
        (WIND + ", uses: {Wind: {carbon: 1}, Other: {carbon: 2}}", "whole sector has 300"),
        (WIND + ", uses: {Wind: {carbn: 1}}", 'mean "carbon"'),
    ],
)
def test_refusals(trading, keys, words):
    derive(trading, keys)
    said = trading.run(table="fine", code=2)
    assert words in said
    assert "tables/fine/table.yaml:2" in said


def test_a_supply_use_table_is_made_symmetric_first(p):
    supply_use(p)
    derive(p, "sector: Farms, into: {A: 0.5, B: 0.5}")
    assert "symmetric: D" in p.run(table="fine", code=2)


@pytest.mark.parametrize("uses", ["{carbon: 1, Carbon: 2}", "{carbon: {CO2: 1, co2: 2}}"])
def test_two_amounts_for_one_satellite(trading, uses):
    step = f"{{sector: Agriculture, into: {{X: 0.5, Y: 0.5}}, uses: {{X: {uses}}}}}"
    trading.write("tables/parts/table.yaml", f"from: t\nsteps:\n  - split: {step}\n")
    assert "two amounts" in trading.run(table="parts", code=2)

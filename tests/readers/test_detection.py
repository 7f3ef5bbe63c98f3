"""Finding a table by its arithmetic."""

import numpy as np
import pandas as pd
import pytest
from harness import TWO_SECTORS, close
from hypothesis import given, settings
from hypothesis import strategies as st

import ioflow

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


CELLS = st.sampled_from(
    ["", "A", "B", "C", "Total", "1", "2", "3", "0", "-1", "0.5", ":", "x y", "1e300"]
)


@settings(max_examples=settings().max_examples * 8)
@given(st.lists(st.lists(CELLS, max_size=6), max_size=6), st.booleans())
def test_any_sheet_gets_a_table_or_a_clear_error(p, rows, labelled):
    p = p.fresh()
    rows = (
        [["", *"ABC"], *([k, *row] for k, row in zip("ABCDEF", rows, strict=False))]
        if labelled
        else rows
    )
    text = "\n".join(map(",".join, rows))
    p.table(text)
    p.table(manifest="satellites: {w: w.csv}", name="w", w=text.replace("A", "Agriculture"))
    p.write("tables/su/table.yaml", "use: ../t/flows.csv\nsupply: ../t/flows.csv\n")
    commands = [("inspect", name) for name in ("t", "w", "su")] + [
        ("import", "tables/t/flows.csv", "--to", "i")
    ]
    for command in commands:
        done = p.ioflow(*command, code=(0, 1, 2))
        assert done.code == 0 or done.stderr


@pytest.mark.parametrize(
    ("flows", "words"),
    [
        (TWO_SECTORS.replace("\nManufacturing", "\nManufactring"), "spell them alike"),
        (TWO_SECTORS.replace("\nManufacturing", "\nMills"), "spell them alike"),
        (TWO_SECTORS.replace("\nAgriculture", "\nFarms"), "spell them alike"),
        (TWO_SECTORS.replace("Labor", "Households"), "counts as a sector"),
        (TWO_SECTORS.replace("50,300,1000", "50,200,1000"), "Unallocated"),
        ("s,A,B,C,G,FD,Total output\nA,1,2,30,40,70,73\nB,3,4,50,65,115,122\n", '"FD"'),
        ("s,A,B,Demand\nA,1,2,30\nB,3,4,50\nImports,9,9,\nWages,20,42,\n", "value_added"),
    ],
)
def test_a_guess_is_never_silent(p, flows, words):
    p.table(flows)
    assert words in p.run()


def test_a_line_that_the_balance_needs_is_kept(p):
    p.table("s,A,B,C,G,X,Total output\nA,10,20,30,40,70,170\nB,30,40,50,65,115,300\n")
    assert list(p.load().final_demand) == ["C", "G", "X"]


@pytest.mark.parametrize(
    ("flows", "manifest", "words"),
    [
        (TWO_SECTORS + "Agriculture,1,2,3,4,10\n", "", "A6"),
        (TWO_SECTORS + "Labor,1,2,3,4,10\n", "", "A6"),
        (TWO_SECTORS, "flows: B2:C3\nlabels: A\nfinal_demand: {One: D, Two: 'D:E'}", "both"),
        (TWO_SECTORS, "flows: B2:C9\nlabels: A", "F5"),
        (TWO_SECTORS, "flows: B2:D3\nlabels: A", "3 columns"),
        ("A,B,C\n150,20,7\n20,100,9\n3,9,20\n", "", "no label heads"),
        (TWO_SECTORS, "output: F", "needs `flows`"),
    ],
)
def test_a_wrong_layout_is_refused(p, flows, manifest, words):
    p.table(flows, manifest)
    assert words in p.run(code=2)


SMALL = {
    "figures like labels": "s,A,B,H,E,Total output\nA,10,20,30,40,100\nB,20,10,70,100,200\n"
    "W,30,70,,,\nP,40,100,,,\nTotal output,100,200,,,\n",
    "even trade": "s,A,B,Households,Exports,Total output\nA,10,20,40,30,100\nB,20,10,140,30,200\n"
    "Value added,50,130,,,180\nImports,20,40,,,60\nTotal output,100,200,180,60,\n",
    "numeric codes": "s,1,2,Demand\n1,10,20,70\n2,20,10,170\nWages,70,170,\n",
    "margins first": "s,FD,1,2\nValue added,0,70,170\n1,70,10,20\n2,170,20,10\n",
    "a name but no code": "c,name,A,B,FD\nA,Farms,10,20,70\nB,Mills,20,10,170\n,Wages,70,170,\n",
    "a sum by chance": "s,A,B,HH,Gov,Exports\nA,10,20,20,15,35\nB,20,10,60,25,85\n",
    "called final": "s,A,Final goods,FD\nA,10,20,70\nFinal goods,20,10,170\nWages,70,170,\n",
}


@pytest.mark.parametrize("form", SMALL)
def test_small_tables_read_and_import_alike(p, form):
    p.table(SMALL[form], name="source")
    p.ioflow("import", "tables/source/flows.csv", "--to", "tables/t")
    for table in (p.load("source"), p.load()):
        close(table.flows, [[10, 20], [20, 10]], 0)
        close(table.output, [100, 200], 0)


def test_import_does_not_take_households_for_a_sector(p):
    p.ioflow("import", p.write("f.csv", TWO_SECTORS), "--to", "tables/t")
    close(p.load().output, [1000, 2000], 0)


def test_unlike_units_and_coefficients_are_not_balanced(p):
    units = "kind: physical\nunits: {Wheat: t, Cloth: m, Labor: h, Land: ha}"
    p.table("s,Wheat,Cloth,FD\nWheat,25,20,55\nCloth,14,6,30\nLabor,60,25,\nLand,7,3,\n", units)
    close(p.load().primary_inputs, [[60, 25], [7, 3]], 0)
    rows = "s,A,B,FD\nA,0.15,0.25,350\nB,0.2,0.05,1700\nLabor,0.3,0.25,\nTotal,0.65,0.55,\n"
    p.table(rows, "values: coefficients")
    p.ioflow("import", "tables/t/flows.csv", "--to", "tables/imported")
    for name in ("t", "imported"):
        close(p.load(name).output, [1000, 2000], 1e-9)


def test_a_product_that_nobody_makes_is_no_primary_input(p):
    p.write("tables/t/supply.csv", "p,F,M\nCrops,90,10\nGoods,20,180\n")
    use = "p,F,M,HH,Imports\nCrops,10,40,70,-20\nGoods,25,50,175,-50\n"
    use += "Oil,7,13,10,-30\nWages,68,87,,\n"
    p.write("tables/t/use.csv", use)
    p.write("tables/t/table.yaml", "supply: supply.csv\nuse: use.csv\n")
    p.ioflow("import", "tables/t/supply.csv", "tables/t/use.csv", "--to", "tables/imported")
    for name in ("t", "imported"):
        close(p.load(name).primary_inputs, [[68, 87]], 0)
    p.run("{target: output, sector: F, add: 1}", "{target: final_demand, sector: Oil, add: 1}")


@given(
    seed=st.integers(0, 999),
    size=st.integers(2, 6),
    total=st.sampled_from(["Выпуск", "Razem", "총산출", "Zqq"]),
    subtotal=st.sampled_from([None, "Промежуточное потребление", "Zqs"]),
    corner=st.booleans(),
)
def test_a_total_in_any_language_is_no_sector(p, seed, size, total, subtotal, corner):
    random, p = np.random.default_rng(seed), p.fresh()
    sectors = [f"S{k}" for k in range(size)]
    table = pd.DataFrame(random.integers(10, 99, (size, size)), sectors, sectors)
    output = random.integers(200 * size, 300 * size, size)
    demand, added = output - table.sum(axis=1), output - table.sum(axis=0)
    if subtotal:
        table[subtotal] = table.sum(axis=1)
        table.loc[subtotal] = table.sum(axis=0)
    table["Home"], table["Away"] = demand // 3, demand - demand // 3
    table.loc["Pay"], table.loc["Rest"] = added // 3, added - added // 3
    table[total] = table.loc[total] = pd.Series(output, sectors)
    table.loc[total, total] = output.sum() if corner else None
    p.table(table.to_csv())
    close(ioflow.load_table(p.root / "tables/t").output, output, 0)

"""Finding a table by its arithmetic."""

import csv
import io

import numpy as np
import pytest
from economies import SEEDS, Economy
from harness import TWO_SECTORS, S, U, close, supply_use
from hypothesis import given, settings
from hypothesis import strategies as st

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def with_totals(rng, size, others):
    """A matrix that lists each line of a side, with subtotals and output among them."""
    own = list(np.eye(size + others))
    sectors, margin = own[:size], own[size:]
    lines = [*sectors, *[sum(sectors)] * (rng.random() < 0.6)]
    if size > 5 and rng.random() < 0.3:
        lines.insert(rng.choice([1, 4]), sum(sectors[1:4]))
    if others > 2 and rng.random() < 0.5:
        margin.insert(rng.choice([0, 2]), sum(margin[:2]))
    if others > 1 and rng.random() < 0.5:
        margin.insert(rng.choice([0, len(margin)]), sum(own[size:]))
    return np.array([*lines, *margin, *[sum(own)] * (rng.random() < 0.8)])


def scattered(seed):
    rng = np.random.default_rng(seed)
    size, (categories, items) = int(rng.integers(4, 15)), rng.integers(2, 5, 2)
    economy = Economy.random(seed, size)
    demand = rng.dirichlet(np.ones(categories), size) * economy.demand.sum(axis=1)[:, None]
    inputs = rng.dirichlet(np.ones(items), size).T * economy.inputs.sum(axis=0)
    whole = np.block([[economy.z, demand], [inputs, np.zeros((items, categories))]])
    printed = with_totals(rng, size, items) @ whole @ with_totals(rng, size, categories).T
    digits = int(rng.choice([1, 3, 9]))

    def word():
        return "".join(rng.choice(list("bdfghjklmnpqrvwz"), 7))

    heads, stubs = rng.integers(1, 3, 2)
    rows = [[""] * stubs + [word() for _ in printed.T] for _ in range(heads)]
    rows += [
        [word() for _ in range(stubs)] + [f"{v:.{digits}f}" if v else "" for v in row]
        for row in printed
    ]
    for _ in range(rng.integers(0, 3)):
        rows.insert(rng.integers(0, len(rows)), [""] * len(rows[0]))
        at = rng.integers(0, len(rows[0]))
        rows = [[*row[:at], "", *row[at:]] for row in rows]
    rows = (
        [[f"{word()} {word()}"]] * rng.integers(0, 3) + rows + [[], [word()]] * rng.integers(0, 2)
    )
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue(), whole, size, 10.0**-digits


@settings(max_examples=settings().max_examples * 4)
@given(SEEDS)
def test_a_scattered_table_comes_back_whole(p, seed):
    p = p.fresh()
    text, whole, size, digit = scattered(seed)
    p.ioflow("import", p.write("sheet.csv", text.encode()), "--to", "tables/t")
    table = p.load()
    close(table.flows, whole[:size, :size], digit)
    close(table.final_demand, whole[:size, size:], digit)
    close(table.primary_inputs, whole[size:, :size], digit)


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


def test_import_never_overwrites_and_owns_up_to_doubt(p):
    path = p.write("odd.csv", "k,u,v,w\nr,51,13,97\ns,22,74,31\nq,18,46,65\n")
    assert "cannot be sure" in p.ioflow("import", path, "--to", "tables/t", code=2).stderr
    assert "not sure" in p.run(code=2)
    assert "never overwritten" in p.ioflow("import", path, "--to", "tables/t", code=2).stderr


def test_import_takes_supply_and_use_from_two_files(p):
    supply_use(p, name="source")
    p.ioflow("import", "tables/source/use.csv", "tables/source/supply.csv", "--to", "tables/t")
    close(p.load().supply, S, 0)
    close(p.load().flows, U, 0)


def test_import_lists_stacked_tables_and_picks_one(p):
    years = [Economy.random(seed, 5) for seed in (1, 2)]
    path = p.write("years.csv", "\n".join(economy.frame().to_csv() for economy in years))
    assert "--pick 2" in p.ioflow("import", path, "--to", "tables/first").stdout
    p.ioflow("import", path, "--to", "tables/t", "--pick", 2)
    close(p.load().flows, years[1].z, 1e-12)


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

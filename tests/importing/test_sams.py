"""`import` on social accounting matrices."""

import numpy as np
import pytest
import yaml
from harness import close
from sams import KINDS, random_sam

NAMES = {
    "a0": "Farming",
    "a1": "Government services",
    "c0": "Trade",
    "c1": "Household appliances",
    "flab0": "Unskilled labour",
    "fcap": "Capital",
    "hhd0": "Poor rural households",
    "ent": "Firms",
    "gov": "Government",
    "dtax": "Income tax",
    "atax": "Levies",
    "stax": "Excise",
    "trc": "Distribution",
    "s-i": "Savings",
    "row": "Rest of the world",
}


def accounts(p, table):
    p.run("{target: household_income, group: hhd1, add: 10}", model="sam", table=table)
    return p.read("accounts")


@pytest.mark.parametrize("seed", range(4))
def test_each_account_gets_its_kind_in_any_order_by_code_or_by_name(p, seed):
    sam = random_sam(seed).round(2)
    order = np.random.default_rng(seed).permutation(sam.index)
    sam = sam.loc[order, order]
    p.table(sam.to_csv(), KINDS, name="known")
    if seed % 2:
        sam = sam.rename(index=NAMES, columns=NAMES)
    if seed > 1:
        sam.loc["Total"] = sam.sum()
        sam["Total"] = sam.sum(axis=1)
    path = p.write("sam.csv", "Matrix for 2019 (USD million)\n" + sam.replace(0, None).to_csv())
    assert p.ioflow("import", path, "--to", "tables/t").stderr == ""
    manifest = yaml.safe_load((p.root / "tables/t/table.yaml").read_text())
    assert (manifest["kind"], manifest["year"], manifest["unit"]) == ("sam", 2019, "USD million")
    found, known = accounts(p, "t"), accounts(p, "known")
    assert list(found.kind) == list(known.kind)
    close(found.change, known.change, 1e-12)
    wages = [p.json("inspect", table)["roles"]["wages"] for table in ("t", "known")]
    assert len(wages[0]) == len(wages[1])


def test_an_account_of_no_known_kind_is_named_and_not_guessed(p):
    sam = random_sam(0).rename(index={"s-i": "zz"}, columns={"s-i": "zz"})
    done = p.ioflow("import", p.write("sam.csv", sam.to_csv()), "--to", "tables/t", code=(0, 2))
    assert 'what "zz" is' in done.stderr


def test_basic_prices_are_suggested_before_domestic(p):
    products = ["Crops", "Goods", "Trade"]
    supply = (
        "product,Farms,Mills,Shops,Output,Imports,Trade margins,Taxes on products,Total supply\n"
    )
    supply += "Crops,100,5,0,105,20,15,4,144\nGoods,3,200,6,209,50,40,21,320\n"
    supply += "Trade,0,7,90,97,2,-55,1,45\n"
    use = "product,Farms,Mills,Shops,Households,Exports,Total use\nCrops,10,50,2,60,22,144\n"
    use += "Goods,20,60,24,150,66,320\nTrade,5,9,8,20,3,45\n"
    use += "Wages,38,53,40,,,\nOperating surplus,30,40,22,,,\nOutput,103,212,96,,,\n"
    p.ioflow("import", p.write("supply.csv", supply), p.write("use.csv", use), "--to", "tables/t")
    text = (p.root / "tables/t/table.yaml").read_text()
    p.write("tables/t/table.yaml", text.replace("# steps:", "steps:"))
    table = p.load()
    assert list(table.flows.index) == products
    own = table.own_amounts["primary_input"].sum(axis=1)
    paid = (table.primary_inputs.sum(axis=1) + own)[["Imports", "Product taxes"]]
    close(paid, [72, 26], 1e-9)

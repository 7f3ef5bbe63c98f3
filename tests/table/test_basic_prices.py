"""The step `basic_prices`."""

import numpy as np
import pandas as pd
import pytest
from harness import close

ROLES = "roles: {margins: [Shops, Haulage], product_taxes: Duties}\nsteps: [basic_prices]"


def uses(table, users):
    return np.c_[table.flows, table.final_demand[users]]


def taxes(table, users):
    own = table.own_amounts["primary_input"].loc["Product taxes", users]
    return np.r_[table.primary_inputs.loc["Product taxes"], own]


def test_two_margins_and_a_subsidy(p):
    flows = """\
        sector,Goods,Trade,Freight,Households,Exports,Shops,Haulage,Duties
        Goods,40,10,0,100,50,-40,-20,-15
        Trade,0,0,10,10,0,40,-4,0
        Freight,5,5,0,6,0,0,24,4
        Wages,80,41,34,,,,,
    """
    p.table(flows.rstrip(" "), ROLES)
    table, users = p.load(), ["Households", "Exports"]
    assert list(table.final_demand) == users
    expected = [[24, 6, 0, 60, 35], [8, 2, 8, 28, 10], [10.25, 7.25, 2, 19.5, 5]]
    close(uses(table, users), expected, 1e-9)
    close(taxes(table, users), [2.75, -0.25, 0, 8.5, 0], 1e-9)
    assert p.run() == ""
    close(p.total("value_added").base, 155, 1e-9)


def test_exports_bear_a_tax_that_buyers_at_home_cannot(p):
    flows = "sector,Ore,Trade,Inventories,Exports,Shops,Duties\n"
    flows += "Ore,10,0,-20,90,-20,-9\nTrade,0,0,0,0,20,-2\nWages,41,18,,,,\n"
    p.table(flows, ROLES.replace(", Haulage", ""))
    expected = [[7.1, 0, -20, 63.9], [1.8, 0, 0, 16.2]]
    close(uses(p.load(), ["Inventories", "Exports"]), expected, 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_no_users_total_changes_and_each_margin_keeps_its_earners(p, seed):
    rng = np.random.default_rng(seed)
    products, users = ["Food", "Steel", "Trade", "Freight"], ["Households", "Stocks", "Exports"]
    use = pd.DataFrame(rng.uniform(5, 30, (4, 5)), products, ["Mills", "Shops", *users])
    use["Stocks"] -= 15
    use["Households"] += 100
    margins = np.zeros((4, 2))
    margins[:2] = rng.uniform(0, 15, (2, 2))
    margins[2:] = -np.diag(margins.sum(axis=0))
    tax, imported = rng.uniform(-3, 10, 4), rng.uniform(0, 20, 4)
    basic = use.sum(axis=1) - margins.sum(axis=1) - tax
    supply = pd.DataFrame({"Mills": 0.6 * (basic - imported), "Shops": 0.4 * (basic - imported)})
    use.loc["Wages"] = supply.sum() - use.sum()
    supply[["Trade", "Transport", "Tax", "Imports"]] = np.c_[margins, tax, imported]
    p.write("tables/t/use.csv", use.to_csv())
    p.write("tables/t/supply.csv", supply.iloc[::-1].to_csv())
    block = "flows: B2:C5, labels: A, column_labels: 1"
    p.write(
        "tables/t/table.yaml",
        f"""
        supply: {{file: supply.csv, {block}, margins: "D:E", product_taxes: F, imports: G}}
        use: {{file: use.csv, {block}, primary_inputs: {{Wages: 6}},
               final_demand: {{Households: D, Stocks: E, Exports: F}}}}
        """,
    )
    p.ioflow("export", "t", "--to", "copy.xlsx")
    p.ioflow("import", "copy.xlsx", "--to", "tables/copy")
    assert list(p.load("copy").final_demand) == list(p.load().final_demand)
    paid = use.loc[products].to_numpy()
    shares = np.maximum(paid, 0) / np.maximum(paid, 0).sum(axis=1, keepdims=True)
    for parent in ("t", "copy"):
        p.write("tables/basic/table.yaml", f"from: {parent}\nsteps: [basic_prices]")
        table = p.load("basic")
        close(uses(table, users).sum(axis=0) + taxes(table, users), paid.sum(axis=0), 1e-9)
        close(uses(table, users).sum(axis=1), basic, 1e-9)
        close(uses(table, users)[3, -1], paid[3, -1] + margins[:2, 1] @ shares[:2, -1], 1e-9)


def test_it_is_refused_where_it_cannot_be_right(p):
    flows = "sector,Ore,Trade,Households,Exports,Shops,Imports\n"
    flows += "Ore,10,0,40,50,-20,-10\nTrade,0,0,10,0,%s,0\nWages,60,%s,,,,\n"
    for earned, steps, said in [
        (20, "domestic, basic_prices", "before `domestic`"),
        (20, "basic_prices, basic_prices", "finds neither"),
        (0, "basic_prices", "one sign"),
    ]:
        p.table(flows % (earned, 10 + earned), f"roles: {{margins: Shops}}\nsteps: [{steps}]")
        assert said in p.run(code=2)

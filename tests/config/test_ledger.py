"""A ledger of purchases as a sheet of shocks."""

import numpy as np
import pytest
from harness import PAIR, close, flows_csv, supply_use

import ioflow

L = np.linalg.inv(np.eye(2) - [[0.15, 0.25], [0.20, 0.05]])  # Miller and Blair, table 2.4
COLUMNS = "columns: {sector: Code, add: Amount, part: Vendor}"


def ledger(keys="concordance: codes.csv", file="ledger.csv"):
    return f"{{file: {file}, {COLUMNS}, target: final_demand, {keys}}}"


@pytest.fixture
def books(p):
    p.table(manifest="unit: USD thousand\n")
    p.write(
        "scenarios/codes.csv",
        "Code,Title,sector\n11*,Farms,Agriculture\n3*,Mills,Manufacturing\n399,Rent,\n",
    )
    return p


def lines(p, *rows, header="Vendor,Code,Amount"):
    p.write("scenarios/ledger.csv", "\n".join([header, *rows]) + "\n")


def output_by_part(p):
    return p.account("output", file="breakdown").set_index("part").change


def test_a_workbook_as_accounts_keep_it(books):
    rows = [
        ["Purchases for the year"],
        ["Vendor", "Code", "Amount", "Status", "Note", "Note"],
        ["Acme", 3341, 4000, "Paid", None, None, "checked"],
        ["Brook", 1111, 2000, "Paid"],
        ["ACME", 3361, 3000, "paid"],
        ["Acme", 3341, -1000, "Paid"],
        ["Brook", 1111, 9000, "Void"],
        ["Landlord", 399, 7000, "Paid"],
        ["Total Office", 3341, 500, "Paid"],
        ["Total Office", 3341, -500, "Paid"],
        ["Total", None, 15000, "Paid"],
    ]
    books.sheet("scenarios/l.xlsx", rows)
    books.run(ledger("concordance: codes.csv, unit: USD, where: {status: Paid}", "l.xlsx"))
    close(books.account("output").change[PAIR], L @ [2, 6], 1e-12)
    parts = output_by_part(books)
    assert list(parts.index) == ["Acme", "Brook", "Landlord", "Total Office"]
    close(parts, [6 * L[:, 1].sum(), 2 * L[:, 0].sum(), 0, 0], 1e-12)
    assert not books.provenance()["warnings"]
    assert len(books.provenance()["scenario"]["shocks"]) == 4
    books.ioflow("verify", "outputs/s")


def test_a_changed_concordance_is_computed_again(books):
    lines(books, "Acme,3341.0,5")
    books.run(ledger())
    books.write("scenarios/codes.csv", "code,sector\n3341,Agriculture\n")
    books.run(ledger())
    close(books.account("output").change[PAIR], L @ [5, 0], 1e-12)


def test_lines_with_no_code_and_other_currencies_each_get_one_warning(books):
    rows = ["Acme,3341,60,USD", "Brook,1111,15,GBP", *["Cash,,5,USD"] * 5, ",Subtotal,100,"]
    lines(books, *rows, header="Vendor,Code,Amount,Paid in")
    books.run(ledger())
    close(books.account("output").change[PAIR], L @ [15, 60], 1e-12)
    uncoded, currencies = books.provenance()["warnings"]
    assert "5 of the lines" in uncoded
    assert "25% of the money" in uncoded
    assert "GBP" in currencies


def test_the_heading_of_the_amounts_gives_their_unit(books):
    lines(books, "Agriculture,2", "agriculture,1", header="Code,Cost (USD million)")
    columns = "{sector: Code, add: Cost (USD million)}"
    books.run(f"{{file: ledger.csv, columns: {columns}, target: final_demand}}")
    close(books.account("output").change[PAIR], L @ [3000, 0], 1e-9)


def test_naics_codes_are_purchases_and_never_groups_of_each_other(p):
    z, x = np.ones((3, 3)), np.array([10.0, 20, 60])
    p.table(flows_csv(z, x, ["111CA", "334", "335"]))
    lines(p, "A,111110,1", "A,3341,2", "B,334111,3", "B,33,4")
    assert "codes-divided" in p.run(ledger("concordance: naics"))
    close(p.account("final_demand").change, [1, 2 + 3 + 1, 3], 1e-12)
    lines(p, "A,111110,1", "A,5411,2")
    assert "5411" in p.run(ledger("concordance: naics"), code=2)


def test_a_supply_use_table_takes_the_codes_of_products(p):
    supply_use(p)
    p.write("scenarios/codes.csv", "code,sector\n1,Crops\n2,Services\n")
    lines(p, "A,01,3", "B,1,4", "B,2,5")
    p.run(ledger())
    close(p.account("final_demand").change[["Crops", "Goods", "Services"]], [7, 0, 5], 1e-12)


def test_bad_lines_are_reported_together_and_briefly(books):
    lines(books, *(f"V{k},3341,tbc {k}" for k in range(300)), *(f"V,7{k},1" for k in range(300)))
    said = books.run(ledger(), code=2)
    assert "cell C2" in said
    assert "299 more" in said
    assert '"70"' in said
    assert len(said) < 900


def test_a_warning_for_every_part_is_given_once(books):
    lines(books, *(f"V{k},3341,3000" for k in range(40)))
    books.run(ledger(), satellites="[]")
    (said,) = books.provenance()["warnings"]
    assert "39 more like this" in said


@pytest.mark.parametrize(
    ("rows", "keys", "said"),
    [
        (["A,3341,1"], "part: All", "both here and by the column"),
        (["A,3341,1"], "where: {Vendor: B}", 'no Vendor "B"'),
        (["A,3341,1"], "where: {State: B}", 'no column "State"'),
        (["A,3341,1"], "unit: USD", "give a `concordance`"),
        (["A,3341,1,300"], "concordance: codes.csv", "under no heading"),
        (["A,3341,"], "concordance: codes.csv", "row 2"),
    ],
)
def test_refusals(books, rows, keys, said):
    lines(books, *rows)
    assert said in books.run(ledger(keys), code=2)


def test_keys_beside_a_plain_sheet_hold_for_every_row(books):
    lines(books, "Agriculture,10,A", "Manufacturing,20,B", header="sector,percent,Plan")
    shocks = {"file": books.root / "scenarios/ledger.csv", "target": "final_demand"}
    result = ioflow.solve(books.load(), shocks | {"where": {"Plan": "B"}})
    close(result.results.query("account == 'output'").change, L @ [0, 340], 1e-9)


def test_the_largest_of_many_parts_lead_and_the_ledger_is_described_once(books):
    lines(books, *(f"Vendor {k},3341,{k}000" for k in range(1, 31)))
    books.run(ledger("concordance: codes.csv, unit: USD"))
    shown = books.ioflow("show", "outputs/s").stdout
    assert shown.index("Vendor 30 ") < shown.index("Vendor 29 ") < shown.index("Vendor 11 ")
    assert "Vendor 10 " not in shown
    assert "The other 10 come to 11.8%" in shown  # 55 of 465
    assert output_by_part(books).index[0] == "Vendor 1"
    (converted,) = books.provenance()["amounts"]
    close([converted["stated"], converted["amount"]], [465_000, 465], 1e-9)
    books.ioflow("report", "outputs/s", "--to", "r.html")
    assert (books.root / "r.html").read_text().count("what is listed in ledger.csv") == 1

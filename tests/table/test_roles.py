"""A table knows what its lines are. Each GDP is worked out from the side of spending."""

import json

import pytest

from ioflow.table.label_roles import role_of_category, role_of_input, role_of_satellite

CODED = """\
sector,Farms,Mills,Kappa,Lambda
Farms,150,500,100,250
Mills,200,100,400,1300
Sigma,100,300,150,
Theta,20,40,50,
Omega,300,500,,
Delta,230,560,,
"""
ROLES = {
    "households": ["Kappa"],
    "exports": ["Lambda"],
    "wages": ["Omega"],
    "surplus": ["Delta"],
    "imports": ["Sigma"],
    "product_taxes": ["Theta"],
}
PLAIN = """\
sector,Farms,Mills,Households,Exports
Farms,150,500,100,250
Mills,200,100,400,1300
Wages,300,500,,
Surplus,350,900,,
"""
WITH_DUTIES = """\
sector,Farms,Mills,Households,Exports,Imports,Import duties
Farms,10,40,63,20,-30,-3
Mills,20,30,122,50,-20,-2
Wages,70,130,,,,
"""


def coded(p, **roles):
    given = {role: labels for role, labels in (ROLES | roles).items() if labels is not None}
    p.table(CODED, f"value_added: [Omega, Delta]\nroles: {json.dumps(given)}\n")


def inspected(p, table="t"):
    return json.loads(p.ioflow("inspect", table, "--json").stdout)


def test_given_roles_are_listed_and_recorded(p):
    coded(p, exports="Lam*")
    p.run()
    recorded = json.loads((p.root / "outputs/s/provenance.json").read_text("utf-8"))["roles"]
    assert inspected(p)["roles"] == recorded == ROLES


def test_a_given_role_is_whole(p):
    p.table(PLAIN, "roles: {exports: [], wages: Surplus}")
    assert inspected(p)["roles"] == {"households": ["Households"], "wages": ["Surplus"]}
    assert inspected(p)["without_role"] == ["Exports", "Wages"]


@pytest.mark.parametrize(
    ("roles", "said"),
    [
        ({"exports": "Lamda"}, 'Did you mean "Lambda"'),
        ({"exports": ["Lambda", "Kappa"]}, '"Kappa" has two roles'),
        ({"exports": ""}, "`exports` has no label"),
        ({"wages": "Lambda"}, 'no primary input "Lambda"'),
    ],
)
def test_a_role_needs_a_line_of_its_own(p, roles, said):
    coded(p, **roles)
    assert said in p.run(code=2)


def test_what_the_manifest_says_comes_before_the_words(p):
    groups = "[{income: Surplus, spending: Exports, total_income: income}]"
    p.table(PLAIN, f"wages: Surplus\nhouseholds: {groups}")
    assert inspected(p)["roles"] == {"households": ["Households", "Exports"], "wages": ["Surplus"]}


def test_a_closed_government_is_not_households(p):
    group = "{name: Government, income: Theta, spending: Lambda, total_income: spending}"
    p.table(CODED, f"value_added: [Omega, Delta]\nhouseholds: {group}")
    assert inspected(p)["roles"] == {"government": ["Lambda"]}


def test_steps_carry_roles_and_give_their_own_lines_theirs(p):
    p.table(WITH_DUTIES.replace("Exports", "Lambda"), name="nation")
    p.write("tables/t/region.csv", "sector,output\nFarms,2\nMills,40\n")
    steps = "[domestic, {regionalize: {file: region.csv, measure: output}}]"
    p.write("tables/t/table.yaml", f"from: nation\nroles: {{exports: Lambda}}\nsteps: {steps}\n")
    assert inspected(p)["roles"] == {
        "households": ["Households"],
        "exports": ["Lambda", "Net sales to other regions"],
        "wages": ["Wages"],
        "imports": ["Imports", "Purchases from other regions"],
    }


def test_investment_named_as_exports_in_a_step_is_questioned(p):
    flows = WITH_DUTIES.replace("Exports", "Nonresidential investment")
    p.table(flows, "steps: [{domestic: {imports: Import*, exports: Nonres*}}]")
    assert "seems to be spending at home" in p.run()


def test_gdp_has_the_taxes_that_final_users_pay(p):
    coded(p)
    assert inspected(p)["gdp"] == 700 + 1550 - 550
    p.table(CODED, f"roles: {json.dumps(ROLES)}")  # value added then counts every row
    assert inspected(p)["gdp"] == 700 + 1550 - 550


@pytest.mark.parametrize("steps", ["[]", "[domestic]"])
def test_gdp_has_the_duties_that_are_entered_as_a_negative_column(p, steps):
    p.table(WITH_DUTIES, f"steps: {steps}")
    assert inspected(p)["gdp"] == pytest.approx(185 + 70 - 50)


def test_gdp_is_not_known_while_a_line_has_no_role(p):
    coded(p, product_taxes=None)
    assert inspected(p)["gdp"] is None
    assert 'nothing shows what "Theta" is' in " ".join(p.ioflow("inspect", "t").stdout.split())
    p.table(WITH_DUTIES.replace("Import duties", "Theta"))
    assert inspected(p)["gdp"] is None


@pytest.mark.parametrize(
    ("label", "role"),
    [
        ("Labour income", "wages"),
        ("Employers' social contributions", "wages"),
        ("Wages before tax", "wages"),
        ("Non-wage labour costs", "wages"),
        ("Non-labour income", "surplus"),
        ("Non-employee payments", None),
        ("Labour taxes", "production_taxes"),
        ("Taxes on production and imports", "production_taxes"),
        ("Import duties", "product_taxes"),
        ("Import tariffs", "product_taxes"),
        ("Import VAT", "product_taxes"),
        ("Einfuhrabgaben", "product_taxes"),
        ("Dazi sulle importazioni", "product_taxes"),
        ("Импортные пошлины", "product_taxes"),
        ("进口关税", "product_taxes"),
        ("Duty-free imports", "imports"),
        ("Imports, duty paid", "imports"),
        ("Imports and duties", "imports"),
        ("Compensation of capital", "surplus"),
        ("Rémunération du capital", "surplus"),
        ("Capital and labour", None),
        ("Gross margin", "surplus"),
        ("Direct purchases abroad by residents", "adjustments"),
        ("Оплата труда", "wages"),
        ("D21X31", "product_taxes"),
    ],
)
def test_the_words_of_primary_inputs(label, role):
    assert role_of_input(label) == role


@pytest.mark.parametrize(
    ("label", "role"),
    [
        ("Nonresidential private fixed investment in equipment", "investment"),
        ("Non-resident households", "exports"),
        ("Non-household consumption", None),
        ("Change in private inventories", "inventories"),
        ("Rest of the world", "exports"),
        ("Eksport", "exports"),
        ("Federal national nondefense: Consumption expenditures", "government"),
        ("Imports", None),
        ("P5M", "inventories"),
        ("P51G", "investment"),
        ("HFCE", "households"),
    ],
)
def test_the_words_of_positive_final_demand(label, role):
    assert role_of_category(label) == role


@pytest.mark.parametrize(
    ("name", "unit", "are_jobs"),
    [
        ("workers", "people", True),
        ("empleo", "personas", True),
        ("bres", "FTE", True),
        ("就業者数", "人", True),
        ("injuries", "persons", False),
        ("injured_workers", "persons", False),
        ("unemployment", "persons", False),
        ("employment", "million hours", False),
        ("labour", "EUR million", False),
    ],
)
def test_only_jobs_are_jobs(name, unit, are_jobs):
    assert (role_of_satellite(name, ["Count"], [unit]) == "jobs") == are_jobs


@pytest.mark.parametrize("label", ["Owners' margin", "Inventory valuation adjustment"])
def test_what_is_listed_as_value_added_stays_in_gdp(p, label):
    listed = json.dumps(["Omega", label])
    roles = "{imports: Sigma, product_taxes: Theta}"
    p.table(CODED.replace("Delta", label), f"value_added: {listed}\nroles: {roles}")
    assert inspected(p)["gdp"] == 700 + 1550 - 550

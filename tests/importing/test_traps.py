"""Files that balance when they are read wrongly, and labels that mislead."""

import json

import layouts
import numpy as np
import pandas as pd
import pytest
import yaml
from economies import Economy
from harness import close

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ECONOMY = Economy.random(11, 12)
SECTORS = ECONOMY.labels
INPUTS = ["Imports", "Taxes on products", "Wages", "Surplus"]
USES = ["Households", "Government", "Investment", "Exports"]


def table(inputs=INPUTS, uses=USES, paid_by_users=2):
    """Margins split at random under these names. Final users pay the first rows too."""
    rng = np.random.default_rng(0)
    sizes = np.where(np.arange(len(inputs)) < paid_by_users, 5, 30)
    paid = rng.dirichlet(sizes, len(SECTORS)).T * ECONOMY.inputs.sum(axis=0)
    sold = rng.dirichlet([9] * len(uses), len(SECTORS)) * ECONOMY.demand.sum(axis=1)[:, None]
    corner = rng.uniform(5, 20, (len(inputs), len(uses))) * (sizes == 5)[:, None]
    whole = np.block([[ECONOMY.z, sold], [paid, corner]])
    return pd.DataFrame(whole, [*SECTORS, *inputs], [*SECTORS, *uses])


def sheet(frame, title=""):
    return [[title], ["", *frame.columns], *map(list, frame.itertuples())]


def imported(p, sheets, *options, code=0):
    path = layouts.save(sheets, p.root / "book.xlsx")
    return p.ioflow("import", path, "--to", "tables/t", *options, code=code).stderr


def guessed(p, frame):
    imported(p, {"T": sheet(frame)})
    close(p.load().flows, ECONOMY.z, 1e-9)
    return yaml.safe_load((p.root / "tables/t/table.yaml").read_text("utf-8"))


def with_sum(frame, name, rows):
    frame.loc[name] = frame.loc[rows].sum()
    return frame


@pytest.mark.parametrize(
    ("uses", "households"),
    [
        (["Households", "Government", "Investment", "Private"], "Households"),
        (["Households", "Household investment", "Government", "Exports"], "Households"),
        (["Consumption expenditure (private)", *USES[1:]], "Consumption expenditure (private)"),
        (["Food", "Rent", "Cars", "Other household goods and the like", "Exports"], None),
        (["PEC01100", "PEC04100", "CEG10000", "INTEX"], ["PEC01100", "PEC04100"]),
    ],
)
def test_households_are_all_of_their_columns_or_none(p, uses, households):
    assert guessed(p, table(uses=uses)).get("households", {}).get("spending") == households


@pytest.mark.parametrize(
    ("inputs", "wages"),
    [
        (["Abroad", "Subsidies", "Wages", "Non-product taxes"], ["Wages"]),
        (["Imports", "Subsidies", "Wages", "Labour of the self-employed"], ["Wages"]),
        (["Imports", "VAT", "Households", "Other value added"], ["Households"]),
        (["Imports", "NIT", "CE", "OS/MI"], ["CE"]),
    ],
)
def test_a_total_of_all_primary_inputs_is_not_value_added(p, inputs, wages):
    found = guessed(p, with_sum(table(inputs), "Total primary inputs", inputs))
    assert (found["value_added"], found["roles"]["wages"]) == (inputs[2:], wages)


@pytest.mark.parametrize("summed", [["Xc", "Xd"], [*SECTORS, "Xa", "Xb"]])
def test_a_subtotal_sets_value_added_apart_in_any_language(p, summed):
    frame = table(["Xa", "Xb", "Xc", "Xd"])
    rows = list(frame.index)
    frame = with_sum(with_sum(frame, "Xs", summed), "Output", rows)
    rows.insert(rows.index(summed[-1]) + 1, "Xs")
    frame["Total"] = frame.sum(axis=1)
    assert guessed(p, frame.loc[[*rows, "Output"]])["value_added"] == ["Xc", "Xd"]


def test_half_a_table_is_taken_only_on_its_title_or_a_hint(p):
    rows_only = table().loc[SECTORS].assign(Total=ECONOMY.x)
    columns_only = with_sum(table(), "Output", [*SECTORS, *INPUTS])[SECTORS]
    assert "import matrix" in imported(p.fresh(), {"T": sheet(rows_only)}, code=2)
    assert "use table" in imported(p.fresh(), {"T": sheet(columns_only)}, code=2)
    imported(p.fresh(), {"T": sheet(rows_only, "Domestic flows")})
    imported(p, {"T": sheet(rows_only)}, "--flows", "B3:M14")
    close(p.load().output, ECONOMY.x, 1e-9)


def test_final_demand_on_another_sheet_must_add_up(p):
    frame = with_sum(table(), "Output", [*SECTORS, *INPUTS])
    sheets = {"Flows": frame[SECTORS], "Demand": 1.5 * frame.loc[SECTORS, USES]}
    sheets = {name: sheet(part, "Input-output table") for name, part in sheets.items()}
    assert "sales miss output" in imported(p, sheets, code=2)


def test_a_table_printed_on_two_pages_is_not_taken_by_half(p):
    frame = with_sum(table(), "Output", [*SECTORS, *INPUTS])
    pages = {"1": frame.iloc[:, :7], "2": frame.iloc[:, 7:]}
    sheets = {name: sheet(page, "Input-output table") for name, page in pages.items()}
    imported(p.fresh(), {"1": sheets["1"]}, code=2)
    imported(p, sheets)
    close(p.load().flows, ECONOMY.z, 1e-9)


def test_the_upper_half_of_a_table_is_not_a_table(p):
    frame = table()
    frame["Output"] = frame.sum(axis=1)
    imported(p, {"T": sheet(frame.iloc[:6], "Input-output table")}, code=2)


def test_jobs_and_their_total_do_not_count_because_they_cancel(p):
    frame = table()
    frame.loc["Salaried"], frame.loc["Self-employed"] = np.arange(16) + 30, np.arange(16)[::-1]
    frame = with_sum(with_sum(frame, "Output", [*SECTORS, *INPUTS]), "Jobs", frame.index[-3:-1])
    assert list(guessed(p, frame)["primary_inputs"]) == INPUTS


def test_percentages_are_not_flows(p):
    shares = with_sum(table(), "Output", [*SECTORS, *INPUTS])[SECTORS] / ECONOMY.x * 100
    assert "percentages" in imported(p, {"T": sheet(shares, "Input-output table")}, code=2)


def test_like_tables_are_told_apart_by_titles_or_by_the_user(p):
    sheets = {"siot18": sheet(0.9 * table()), "siot19": sheet(table())}
    assert "no title says which" in imported(p.fresh(), sheets, "--year", 2019, code=2)
    assert "--pick 2" in imported(p, sheets)


def test_withheld_cells_excuse_a_small_gap(p):
    rows = sheet(with_sum(table(), "Output", [*SECTORS, *INPUTS]))
    for sector, flows in enumerate(ECONOMY.z):
        rows[2 + sector][1 + np.argsort(flows)[4]] = "x"
    imported(p, {"T": rows})
    close(p.load().output, ECONOMY.x, 1e-9)


def test_a_national_table_with_the_codes_of_a_world_database_is_searched(p):
    codes = {sector: f"c{k}" for k, sector in enumerate(SECTORS, 1)}
    frame = table(["Imports", "r99", "r64", "Wages"], ["F1", "F2", "F3", "F4"])
    guessed(p, frame.rename(index=codes, columns=codes))


def test_wages_and_households_are_taken_out_of_their_totals(p):
    frame = table([*INPUTS[:2], "Value added"], ["Final consumption", *USES[2:]])
    frame = with_sum(frame, "Output", list(frame.index))
    frame.loc["of which wages"] = 0.6 * frame.loc["Value added"]
    frame["of which households"] = 0.7 * frame["Final consumption"]
    found = guessed(p, frame)
    paid, sold = p.load().primary_inputs, p.load().final_demand
    close(paid.loc[found["value_added"]].sum(), frame.loc["Value added", SECTORS], 1e-9)
    close(paid.loc[found["roles"]["wages"]].sum(), frame.loc["of which wages", SECTORS], 1e-9)
    close(sold[found["households"]["spending"]], frame.loc[SECTORS, "of which households"], 1e-9)
    close(sold.sum(axis=1), ECONOMY.demand.sum(axis=1), 1e-9)


def test_a_heading_whose_end_is_unknown_names_no_households(p):
    rows = sheet(table(uses=["Urban", "Rural", "Xg", "Xi"]))
    rows[0] = [""] * 13 + ["Households"]
    imported(p, {"T": rows})
    assert "households" not in yaml.safe_load((p.root / "tables/t/table.yaml").read_text("utf-8"))


@pytest.mark.parametrize("axis", [0, 1])
def test_supply_and_use_may_share_their_labels(p, axis):
    shares = 0.88 * np.eye(12) + 0.01
    supply = pd.DataFrame(shares * ECONOMY.x[:, None], SECTORS, SECTORS)
    use = table()
    use[SECTORS] = use[SECTORS].to_numpy() @ shares
    supply.loc["Total"] = supply.sum()
    supply["Total"] = supply.sum(axis=1)
    rows, columns = [*SECTORS, "Total", *INPUTS], [*SECTORS, "Total", *USES]
    use.loc["Total"] = use.loc[SECTORS].sum()
    use["Total"] = use[SECTORS].sum(axis=1)
    both = pd.concat([supply, use.loc[rows, columns]], axis=axis).astype(object)
    imported(p, {"T": sheet(both.where(both.notna(), ""))})
    close(p.load().supply, shares * ECONOMY.x[:, None], 1e-9)
    close(p.load().flows, ECONOMY.z @ shares, 1e-9)


@pytest.mark.parametrize("note", ["Employment in thousands", "Tourists spent $3 billion."])
def test_a_note_on_something_else_gives_no_unit(p, note):
    imported(p, {"T": [*sheet(table()), [], [note]]})
    assert "unit" not in yaml.safe_load((p.root / "tables/t/table.yaml").read_text("utf-8"))


@pytest.mark.parametrize("what", ["inverse", "multipliers"])
@pytest.mark.parametrize("as_spending", [False, True])
def test_total_income_is_the_one_that_gives_the_printed_type_two_figures(p, what, as_spending):
    frame = table()
    wages, spending = frame.loc["Wages", SECTORS], frame["Households"]
    total = spending.sum() if as_spending else 1.7 * wages.sum()
    closed = np.zeros((13, 13))
    closed[:, :12] = np.vstack([ECONOMY.z, wages]) / ECONOMY.x
    closed[:12, 12] = spending[SECTORS] / total
    inverse = pd.DataFrame(np.linalg.inv(np.eye(13) - closed)[:12, :12], SECTORS, SECTORS)
    multipliers = pd.DataFrame({"Output": inverse.sum(), "Rank": inverse.sum().rank()})
    printed = 1000 * inverse if what == "inverse" else multipliers
    imported(p, {"T": sheet(frame), "Type II": sheet(printed.round(4))})
    group = yaml.safe_load((p.root / "tables/t/table.yaml").read_text("utf-8"))["households"]
    assert group["total_income"] == ("spending" if as_spending else pytest.approx(total, 1e-3))
    assert "guessed" not in group


def paid_in(shares):
    """The table with value added divided among these rows."""
    frame = table()
    added = frame.loc[["Wages", "Surplus"]].sum()
    rows = pd.DataFrame(np.outer(list(shares.values()), added), list(shares), frame.columns)
    return pd.concat([frame.drop(["Wages", "Surplus"]), rows])


@pytest.mark.parametrize(
    ("shares", "wages", "warning"),
    [
        ({"Xa": 0.45, "Social contributions": 0.09}, ["Xa", "Social contributions"], "54%"),
        ({"Wages in kind": 0.09}, [], "no line was taken"),
        ({"Xa": 0.3, "Wages in kind": 0.09, "Xb": 0.3}, [], "no line was taken"),
        ({"Compensation of employees": 0.09, "Xa": 0.4}, ["Compensation of employees"], "its name"),
        ({"Remuneración de los asalariados": 0.03}, ["Remuneración de los asalariados"], "3%"),
        ({"Wages in cash": 0.5}, ["Wages in cash"], None),
    ],
)
def test_wages_that_no_economy_has_are_read_again(p, shares, wages, warning):
    rest = 1 - sum(shares.values())
    frame = paid_in({"Taxes on production": 0.02, **shares, "Surplus": rest - 0.02})
    said = " ".join(imported(p, {"T": sheet(frame)}).split())
    roles = yaml.safe_load((p.root / "tables/t/table.yaml").read_text("utf-8"))["roles"]
    assert roles["wages"] == wages
    assert warning in said if warning else "roles" not in said


def test_a_few_households_are_not_taken_for_all(p):
    frame = table(uses=["Rural households", *USES[1:]])
    frame["Exports"] += 0.9 * frame["Rural households"]
    frame["Rural households"] *= 0.1
    assert "Rural households" in imported(p, {"T": sheet(frame)})
    found = yaml.safe_load((p.root / "tables/t/table.yaml").read_text("utf-8"))
    assert found["roles"]["households"] == []
    assert "households" not in found


def test_one_label_may_be_imports_as_a_row_and_exports_as_a_column(p):
    found = guessed(p, table(["Rest of world", *INPUTS[1:]], [*USES[:3], "Rest of world"]))
    assert found["roles"]["imports"] == found["roles"]["exports"] == ["Rest of world"]


def test_gdp_has_the_taxes_that_final_users_pay_in_a_block_of_their_own(p):
    frame = with_sum(table(), "Output", [*SECTORS, *INPUTS])

    def abreast(rows):
        halves = (sheet(frame.loc[rows, columns]) for columns in (SECTORS, USES))
        return [[*left, "", "", *right] for left, right in zip(*halves, strict=True)][1:]

    imported(p, {"T": [*abreast(SECTORS), [], [], *abreast([*INPUTS, "Output"])]})
    found = json.loads(p.ioflow("inspect", "t", "--json").stdout)
    close(found["gdp"], frame.loc[INPUTS[1:]].sum().sum(), 1e-6)


def test_gdp_has_the_duties_in_an_empty_column_of_imports(p):
    frame = table().assign(Imports=0.0)
    frame.loc["Taxes on products", "Imports"] = 40
    imported(p, {"T": sheet(frame)})
    found = json.loads(p.ioflow("inspect", "t", "--json").stdout)
    close(found["gdp"], frame.loc[INPUTS[1:]].sum().sum(), 1e-6)


def test_gdp_is_not_known_without_the_taxes_that_final_users_pay(p):
    frame = with_sum(table(), "Output", [*SECTORS, *INPUTS])
    imported(p, {"Flows": sheet(frame[SECTORS]), "Demand": sheet(frame.loc[SECTORS, USES])})
    assert json.loads(p.ioflow("inspect", "t", "--json").stdout)["gdp"] is None
    assert "final users" in p.ioflow("inspect", "t").stdout


def test_the_drafted_step_keeps_gdp_where_imports_exceed_uses_at_home(p):
    frame = table(["Wages", "Surplus"], paid_by_users=0).assign(Imports=0.0)
    frame.loc[SECTORS[0], ["Exports", "Imports"]] += 2 * ECONOMY.x[0] * np.array([1, -1])
    imported(p, {"T": sheet(frame)})
    manifest = p.root / "tables/t/table.yaml"
    manifest.write_text(manifest.read_text("utf-8").replace("# steps:", "steps:"), "utf-8")
    found = json.loads(p.ioflow("inspect", "t", "--json").stdout)
    assert "Unallocated" in found["final_demand"]
    close(found["gdp"], ECONOMY.inputs.sum(), 1e-6)


def test_a_closed_run_warns_until_the_guess_of_total_income_is_settled(p):
    imported(p, {"T": sheet(table())})
    assert "total_income" not in p.run()
    assert "guessed: true" in p.run(model="household-closed")
    manifest = p.root / "tables/t/table.yaml"
    manifest.write_text(manifest.read_text("utf-8").replace("  guessed: true\n", ""), "utf-8")
    assert "total_income" not in p.run(model="household-closed")


def test_a_table_that_does_not_add_up_is_not_cut_down_until_it_does(p):
    frame = table().drop(columns="Households").iloc[:, ::-1].rename(columns="{}i".format)
    imported(p.fresh(), {"T": sheet(frame)}, code=2)
    imported(p, {"T": sheet(table().drop(columns="Households"))}, code=2)


@pytest.mark.parametrize("sectors", [["1", "2", "3"], ["Farms", "Mills", "Shops"]])
def test_a_second_region_is_not_taken_for_imports(p, sectors):
    economy = Economy.random(3, 6)
    labels = [(region, sector) for region in ("North", "South") for sector in sectors]
    rows = [
        ["", "", *level, tail]
        for level, tail in zip(zip(*labels, strict=True), ("", "Exports"), strict=True)
    ]
    rows += [[*k, *z, y.sum()] for k, z, y in zip(labels, economy.z, economy.demand, strict=True)]
    imported(p, {"T": [*rows, ["", "Value added", *economy.inputs.sum(axis=0)]]})
    close(p.load().flows, economy.z, 1e-9)

"""Every shipped scenario, against figures from the textbook or worked out here."""

import re

import numpy as np
import pandas as pd
import pytest
from economies import with_fixed
from harness import ROOT, Project, S, U, close
from sams import receipts

US = pd.read_csv(ROOT / "tables/us-2012/flows.csv", index_col=0).fillna(0)
NAMES = list(US.index[:20])
Z, X = US.loc[NAMES, NAMES].to_numpy(float), US.loc[NAMES].sum(axis=1).to_numpy(float)
A, L = Z / X, np.linalg.inv(np.eye(20) - Z / X)
WAGES, SURPLUS = US.loc[["Wages", "Surplus"], NAMES].to_numpy(float)
JOBS, WATER = (
    pd.read_csv(ROOT / f"tables/us-2012/{n}.csv").iloc[:, 1].to_numpy()
    for n in ("employment", "water")
)
SPENT = US["Households"] / US["Households"].sum()
CLOSED = np.block([[A, SPENT[NAMES].to_numpy()[:, None]], [WAGES / X, SPENT["Wages"]]])
MINING = NAMES.index("Mining")


def on(**amounts):
    return np.array([amounts.get(name.split()[0], 0.0) for name in NAMES])


def closed(demand, income=0):
    return np.linalg.solve(np.eye(21) - CLOSED, [*demand, income])[:20]


def efficiency():
    change = -0.2 * A * np.outer(on(Utilities=1), on(Manufacturing=1))
    return np.linalg.solve(np.eye(20) - A - change, change @ X)


def broad():
    groups = pd.get_dummies(pd.read_csv(ROOT / "tables/us-2012-broad/groups.csv").group)
    g = groups[["Primary", "Industry", "Services", "Government"]].to_numpy(float)
    return np.linalg.solve(np.eye(4) - g.T @ Z @ g / (X @ g), [0, 1000, 0, 0])


def value_added_in_exports():
    """North's own value added in its sales to the South: v L e, with the inverse of North alone."""
    own, output = np.array([[120, 60], [80, 140]]), np.array([500, 800])
    exports = np.array([30 + 20 + 30 + 20, 10 + 20 + 20 + 10])
    added = np.array([110 + 80, 330 + 210]) / output
    return added @ np.linalg.inv(np.eye(2) - own / output) * exports


def regional_shares():
    """Flegg's quotients: the part of each flow, and of households' spending, that is local."""
    jobs = pd.read_csv(ROOT / "tables/us-2012-region/employment.csv").Employees.to_numpy()
    simple = jobs / JOBS / (size := jobs.sum() / JOBS.sum())
    flegg = np.where(np.eye(20), simple, np.divide.outer(simple, simple)) * np.log2(1 + size) ** 0.3
    return np.minimum(flegg, 1), np.minimum(np.diag(flegg), 1)


def regional():
    return np.linalg.solve(np.eye(20) - A * regional_shares()[0], on(Manufacturing=100))


def county_festival():
    """The central case's job-years: net spending over 2.6 full years, in the money of 2012."""
    each_day = on(
        Hotels=120 * 0.92, Manufacturing=35 * 0.55 * 0.2, Wholesale=3.5, Retail=8.75, Transport=1.05
    )
    demand = each_day * 40_000 * 2.5 * 2.6 * 0.9 * 0.75 / 1e6 / (1.25 * 1.02**2)
    local = np.vstack([np.column_stack(regional_shares()), np.ones(21)])
    return JOBS / X * np.linalg.solve(np.eye(21) - CLOSED * local, [*demand, 0])[:20]


def farming_supports():
    """With farms' output given, every sector moves as in their column of the closed inverse."""
    column = closed(on(Agriculture=1))
    return JOBS / X * column * X[0] / column[0]


def shortage():
    """Products give way in the order of the value added that they lose for each unit saved."""
    wanted, uses = US.loc[NAMES].iloc[:, 20:].sum(axis=1).to_numpy(), L[NAMES.index("Utilities")]
    loses = US.loc[["Wages", "Production taxes", "Surplus"], NAMES].sum().to_numpy() / X @ L
    cut, short = np.zeros(20), 0.2 * X @ on(Utilities=1)
    for k in np.argsort(loses / uses):
        cut[k] = np.clip((short - uses @ cut) / uses[k], 0, max(wanted[k], 0) / 2)
    return -L @ cut / 12


def reshoring():
    table = pd.read_csv(ROOT / "tables/two-regions/flows.csv", header=[0, 1], index_col=[0, 1])
    uses = table.to_numpy(float)[:4].copy()
    output, north = uses.sum(axis=1), [0, 1, 4, 5]
    uses[0, north] += 0.33 * uses[2, north]
    uses[2, north] *= 0.67
    return np.linalg.solve(np.eye(4) - uses[:, :4] / output, uses[:, 4:].sum(axis=1))


def who_gets_the_income():
    sam = pd.read_csv(ROOT / "tables/villages-and-towns/sam.csv", index_col=0).iloc[:, 1:].fillna(0)
    return receipts(sam, {"cfood": 45}, ["gov", "atax", "stax", "s-i", "row"])


def footprints():
    table = pd.read_csv(ROOT / "tables/two-regions/flows.csv", header=[0, 1], index_col=[0, 1])
    z, y = np.hsplit(table.to_numpy(float)[:4], 2)
    made = np.linalg.solve(np.diag(z.sum(1) + y.sum(1)) - z, y).T * [150, 40, 480, 30]
    return np.column_stack([made[:, :2].sum(1), made[:, 2:].sum(1), [90, 0, 35, 0]]).ravel()


def carbon_footprint():
    """By buyer, then North's and South's emissions for goods and services, then its own."""
    table = pd.read_csv(ROOT / "tables/two-regions/flows.csv", header=[0, 1], index_col=[0, 1])
    z, y = np.hsplit(table.to_numpy(float)[:4], 2)
    emitted = [150 + 0.9 * 27 + 0.04 * 273, 40, 480 + 2.8 * 27 + 0.11 * 273, 30]
    per_unit = np.diag(emitted) @ np.linalg.inv(np.diag(z.sum(1) + y.sum(1)) - z)
    # Emitting region and sector, origin and product, buyer.
    caused = np.einsum("rsop,opb->brp", per_unit.reshape(2, 2, 2, 2), y.reshape(2, 2, 4))
    return np.column_stack([caused.reshape(4, 4), [90, 0, 35 + 0.1 * 27, 0]]).ravel()


def energy_spike():
    """The cost for each household of each fifth, in dollars."""
    shares = pd.read_csv(ROOT / "tables/us-2012-by-income/fifths.csv", index_col=0) / 100
    spent = US.loc[NAMES, "Households"]
    overall = spent[shares.index] @ shares / spent[shares.index].sum()
    prices = with_fixed(A.T, on(), {MINING: 0.5, NAMES.index("Utilities"): 0.3})
    return (prices * spent) @ shares.reindex(NAMES).fillna(overall) / 24


def port(containers, displaced):
    """Value added in each year. In one year's money in and out, the index cancels."""
    added = US.loc[["Wages", "Production taxes", "Surplus"], NAMES].sum().to_numpy(float) / X
    building = added @ closed(on(Construction=450, Manufacturing=150))
    running = added @ closed(on(Transport=containers * 250e-6 * 0.9 * (1 - displaced)))
    return np.r_[building * np.array([0.25, 0.5, 0.25]), running * np.r_[0.5, 0.75, np.ones(28)]]


PORT_NET = on(Construction=450, Manufacturing=150, Transport=150 * 0.9 * 0.75 * 29.25)
DISCOUNTED = np.cumprod([1 / 1.035] * 30 + [1 / 1.03] * 3)
FESTIVAL = on(
    Manufacturing=32 * 0.55 * 0.6, Wholesale=3.2, Retail=8, Transport=0.96, Hotels=48 * 0.92
)
EXPORTS = L @ on(Agriculture=0.25 * US.loc["Agriculture", "Exports"])


# The file, the account, the column, its figures, and how close.
def prices_with_substitution():
    """Each product's two origins are a nest with an elasticity of 4."""
    table = pd.read_csv(ROOT / "tables/two-regions/flows.csv", header=[0, 1], index_col=[0, 1])
    sales = table.to_numpy(float)[:4]
    a, prices = (sales[:, :4] / sales.sum(1)).reshape(2, 2, 4), np.ones(4)
    other_costs = 1 - a.sum((0, 1)) + 0.1 * np.array([150, 40, 480, 30]) / sales.sum(1)
    for _ in range(60):
        nests = ((a * prices.reshape(2, 2, 1) ** -3).sum(0) / a.sum(0)) ** (-1 / 3)
        prices = (a.sum(0) * nests).sum(0) + other_costs
    return prices


EXPECTED = {
    "rail-line": (
        "results",
        "employment",
        "change",
        JOBS / X * closed(on(Construction=800, Manufacturing=150, Professional=50)),
        1e-6,
    ),
    "stimulus/where-Health-care_size-500": (
        "results",
        "output",
        "change",
        L @ on(Health=500),
        1e-8,
    ),
    "models/open": ("results", "output", "value", [1247.52, 1841.58], 0.006),
    "models/closed": ("results", "output", "value", [1456.94, 2338.51], 0.006),
    "models/coefficients": (
        "results",
        "output",
        "change",
        [1.9056, 0.2444, 0.0526, 9.4, 1.2421, 2.2709, 0.2788],
        0.001,
    ),
    "models/physical": ("results", "output", "change", [47.204, 25.486, 1.380], 6e-4),
    "models/price": ("results", "price", "value", [2.49, 5.32], 0.006),
    "models/price-quantity": ("results", "price", "value", prices_with_substitution(), 1e-10),
    "models/ghosh": (
        "results",
        "output",
        "change",
        X * L[MINING] * 0.1 * (WAGES / X)[MINING],
        1e-7,
    ),
    "models/supply-use": (
        "results",
        "output",
        "change",
        S.sum(0) * np.linalg.solve(S - U, [0, 12, 0]),
        1e-9,
    ),
    "models/sam": ("accounts", None, "change", who_gets_the_income(), 1e-8),
    "models/driven": ("results", "final_demand", "change", 0.1 * (S - U)[:, 0], 1e-9),
    "shocks/transfer": ("results", "output", "induced", closed(on(), 1000), 1e-8),
    "shocks/mine-closures": (
        "results",
        "output",
        "change",
        with_fixed(A, on(), {MINING: -X[MINING] / 10}),
        1e-7,
    ),
    "shocks/oil-price": ("results", "price", "change", with_fixed(A.T, on(), {MINING: 0.5}), 1e-12),
    "studies/energy-spike": ("price_indexes", None, "cost_per_household", energy_spike(), 1e-8),
    "studies/port/Low": ("breakdown", "value_added", "change", port(4e5, 0.4), 1e-8),
    "studies/port/Central": (
        "results",
        "employment",
        "change",
        JOBS / X * closed(PORT_NET) / (1.25 * 1.02**2),
        1e-6,
    ),
    "studies/port/High": (
        "breakdown",
        "value_added",
        "present_value",
        port(9e5, 0.25) * DISCOUNTED,
        1e-8,
    ),
    "shocks/efficiency": ("results", "output", "change", efficiency(), 1e-7),
    "shocks/irrigation": (
        "results",
        "water",
        "value",
        WATER * (1 - on(Agriculture=0.05)) * (1 + EXPORTS / X),
        1e-7,
    ),
    "studies/county-festival/Central": ("results", "employment", "change", county_festival(), 1e-8),
    "studies/contribution": ("results", "employment", "change", farming_supports(), 1e-5),
    "toolbox/festival": ("results", "output", "change", L @ FESTIVAL, 1e-9),
    "toolbox/broad-groups": ("results", "output", "change", broad(), 1e-8),
    "toolbox/regional-plant": ("results", "output", "change", regional(), 1e-8),
    "toolbox/spillover": ("totals", "output", "change", [(L @ on(Manufacturing=100)).sum()], 1e-8),
    "models/shortage": ("results", "output", "change", shortage(), 1e-5),
    "shocks/reshoring": ("results", "output", "value", reshoring(), 1e-9),
    "toolbox/key-sectors": ("extraction", "output", "change", -X * L.sum(0) / np.diag(L), 1e-5),
    "toolbox/water-paths": (
        "paths",
        "water",
        "change",
        [1000 * (WATER / X * (A @ on(Hotels=1))).max()],
        1e-9,
    ),
    "studies/vendors": (
        "breakdown",
        "water",
        "change",
        [(WATER / X) @ L @ spent for spent in (on(Agriculture=2.4), on(Manufacturing=5.2 - 0.3))],
        1e-9,
    ),
    "toolbox/footprints": ("footprints", "carbon", "base", footprints(), 1e-9),
    "toolbox/carbon-footprint": (
        "footprints",
        "greenhouse_gases",
        "base",
        carbon_footprint(),
        1e-9,
    ),
    "toolbox/value-added-in-trade": (
        "trade",
        None,
        "domestic_value_added",
        value_added_in_exports(),
        1e-9,
    ),
    "toolbox/what-changed": ("decomposition", "output", "change", [100, 300], 1e-9),
    "toolbox/how-sure": (
        "uncertainty",
        "employment",
        "mean",
        [JOBS / X @ L @ on(Construction=800)],
        250,
    ),
    "toolbox/returns": (
        "factor_returns",
        None,
        "capital_share",
        SURPLUS / (SURPLUS + WAGES),
        1e-12,
    ),
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    p = Project(tmp_path_factory.mktemp("examples"))
    p.ioflow("init")
    assert p.ioflow("run").stderr == ""
    return p


@pytest.mark.parametrize("name", EXPECTED)
def test_example(project, name):
    file, account, column, expected, within = EXPECTED[name]
    rows = project.account(account, None, file, name) if account else project.read(file, name)
    close(rows[column][: len(expected)], expected, within)
    assert project.provenance(name)["scenario"]["description"].endswith("?")
    assert name in project.ioflow("show", name).stdout
    assert project.json("show", name)["scenarios"][0]["totals"]


def test_every_example_is_tested_and_can_be_reported(project):
    folder = ROOT / "scenarios"
    shipped = {
        path.relative_to(folder).with_suffix("").as_posix() for path in folder.rglob("*.yaml")
    }
    studies = {"studies/factory", "studies/carbon-tax", "studies/tariff"}  # in test_studies.py
    assert shipped - studies == {
        re.sub("/(where.*|Low|Central|High)$", "", name) for name in EXPECTED
    }
    for ending in ("html", "xlsx"):
        project.ioflow("report", "outputs", "--to", f"all.{ending}")
    project.ioflow("verify", "outputs")


def test_init_overwrites_nothing(p):
    mine = p.write("study/scenarios/rail-line.yaml", "mine")
    p.ioflow("init", "study")
    assert mine.read_text() == "mine"
    assert (p.root / "study/tables/us-2012/flows.csv").exists()

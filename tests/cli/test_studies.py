"""The shipped studies, against figures worked out here from their tables' files."""

import numpy as np
import pandas as pd
from harness import ROOT, close

WORLD = pd.read_csv(ROOT / "tables/two-regions/flows.csv", header=[0, 1], index_col=[0, 1])
Z, Y = np.hsplit(WORLD.to_numpy(float)[:4], 2)
X = Z.sum(1) + Y.sum(1)


def run(p, name):
    assert p.ioflow("run", f"scenarios/studies/{name}.yaml").stderr == ""
    return f"studies/{name}"


def test_the_factory(examples):
    name = run(examples, "factory")
    us = pd.read_csv(ROOT / "tables/us-2012/flows.csv", index_col=0).fillna(0)
    sectors = us.index[:20]
    x, spent = us.loc[sectors].sum(axis=1), us["Households"] / us["Households"].sum()
    closed = us.loc[[*sectors, "Wages"], sectors].div(x).assign(Wages=spent)
    jobs = pd.read_csv(ROOT / "tables/us-2012/employment.csv").iloc[:, 1].to_numpy() / x.to_numpy()

    def made(impulse):
        impulse = pd.Series(impulse).reindex(closed.index, fill_value=0)
        return np.linalg.solve(np.eye(21) - closed, impulse)[:20]

    building = made({"Construction": 550, "Manufacturing": 200})
    running = made(
        {"Manufacturing": 220, "Utilities": 45, "Professional services": 40, "Wages": 110}
    )
    yearly = [jobs @ building] * 2 + [1400 + jobs @ running] * 10
    close(examples.account("employment", file="breakdown", name=name).change, yearly, 1e-6)
    close(examples.total("employment", name=name).change, sum(yearly), 1e-6)
    output = np.array([building.sum()] * 2 + [900 + running.sum()] * 10)
    present = examples.account("output", file="breakdown", name=name).present_value
    close(present.sum(), output @ 1.035 ** -np.arange(12), 1e-6)


def test_the_carbon_tax(examples):
    name = run(examples, "carbon-tax")
    emitted, own = np.array([150, 40, 480, 30]), np.array([90, 35])
    rise = np.linalg.solve(np.eye(4) - (Z / X).T, 0.05 * emitted / X)
    close(examples.account("price", name=name).change, rise, 1e-12)
    indexes = examples.read("price_indexes", name).set_index(["item", "region"]).change
    expected = (rise @ Y[:, ::2] + 0.05 * own) / Y[:, ::2].sum(0)
    close(indexes["Households"][["North", "South"]], expected, 1e-12)
    close(examples.total("primary_input", "New tax", name).change, 0.05 * 825, 1e-9)


def test_the_tariff(examples):
    name = run(examples, "tariff")
    rates = 0.25 * np.outer([0, 0, 1, 1], [1, 1, 0, 0])  # for sectors and for final users alike
    prices = np.linalg.solve(np.eye(4) - (Z / X * (1 + rates)).T, 1 - (Z / X).sum(0))
    close(examples.account("price", name=name).value, prices, 1e-12)
    revenue = prices @ (rates * (Z + Y)).sum(1)
    close(examples.total("primary_input", "New tax", name).change, revenue, 1e-9)

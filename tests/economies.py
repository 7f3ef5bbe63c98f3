"""Random economies, and their models solved the long way."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from hypothesis import strategies as st

SEEDS = st.integers(0, 10**6)


@dataclass
class Economy:
    z: np.ndarray
    demand: np.ndarray  # of households, and exports
    inputs: np.ndarray  # wages, and profit
    jobs: np.ndarray

    @classmethod
    def random(cls, seed, size=None):
        rng = np.random.default_rng(seed)
        n = size or int(rng.integers(3, 9))
        a = rng.lognormal(0, 1, (n, n)) * ((rng.random((n, n)) < 0.8) | np.eye(n, dtype=bool))
        a *= rng.uniform(0.2, 0.7, n) / a.sum(axis=0)
        demand = rng.uniform(20, 200, (n, 2))
        x = np.linalg.solve(np.eye(n) - a, demand.sum(axis=1))
        share = rng.uniform(0.3, 0.7, n)
        inputs = np.array([share, 1 - share]) * x * (1 - a.sum(axis=0))
        return cls(a * x, demand, inputs, x * rng.uniform(0.1, 2, n))

    @property
    def x(self):
        return self.z.sum(axis=1) + self.demand.sum(axis=1)

    @property
    def a(self):
        return self.z / self.x

    @property
    def inverse(self):
        return np.linalg.inv(np.eye(len(self.z)) - self.a)

    @property
    def labels(self):
        return [f"S{k}" for k in range(len(self.z))]

    def closed(self, a=None):
        """With households last, whose total income is what they spend plus their wages."""
        spending = self.demand[:, :1] / self.total_income
        return np.block([[self.a if a is None else a, spending], [self.inputs[:1] / self.x, 0]])

    @property
    def total_income(self):
        return float(self.demand[:, 0].sum() + self.inputs[0].sum())

    def frame(self):
        top = np.hstack([self.z, self.demand])
        rows = np.vstack([top, np.pad(self.inputs, ((0, 0), (0, 2)))])
        labels = self.labels
        return pd.DataFrame(rows, [*labels, "Wages", "Profit"], [*labels, "Households", "Exports"])

    def write(self, project, name="t", order=None):
        frame = self.frame()
        if order is not None:
            frame = frame.iloc[[*order, -2, -1], [*order[::-1], -2, -1]]
        project.table(
            frame.to_csv(),
            f"""
            unit: EUR
            year: 2020
            households: {{income: Wages, spending: Households, total_income: {self.total_income}}}
            satellites: {{jobs: {{file: jobs.csv, unit: persons}}}}
            """,
            name,
            jobs=pd.DataFrame({"Jobs": self.jobs}, self.labels).to_csv(),
        )
        return self


def with_fixed(a, impulse, fixed):
    """(I - A) x = d, but for the sectors in `fixed`, whose x is given."""
    system, right = np.eye(len(a)) - a, np.array(impulse, float)
    for sector, change in fixed.items():
        system[sector], right[sector] = np.eye(len(a))[sector], change
    return np.linalg.solve(system, right)

"""One random economy with all the trimmings, written as any kind of table."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

KINDS = ("plain", "aggregate", "domestic", "regionalize", "balance", "supply-use", "symmetric")
CATEGORIES = ["Households", "Government", "Exports"]
INPUTS = ["Bought abroad", "Product taxes", "Wages", "Surplus"]
SIZE = 5


@dataclass(frozen=True)
class World:
    seed: int
    kind: str
    scale: float = 1.0
    order: tuple = tuple(range(SIZE))
    prefix: str = "S"

    def shuffled(self):
        order = tuple(np.random.default_rng(self.seed).permutation(SIZE))
        return replace(self, order=order, prefix="Renamed ")

    def label(self, k):
        return f"{self.prefix}{k}"

    def write(self, p, name="t"):
        rng, labels = np.random.default_rng(self.seed), list(map(self.label, range(SIZE)))
        a = rng.lognormal(0, 0.7, (SIZE, SIZE))
        a *= rng.uniform(0.3, 0.5, SIZE) / a.sum(axis=0)
        demand = rng.uniform(20, 200, (SIZE, 3))
        imports = demand[:, 0] * rng.uniform(0.1, 0.6, SIZE) * (self.kind == "domestic")
        made = np.linalg.solve(np.eye(SIZE) - a, demand.sum(axis=1) - imports)
        supply = np.diag(made)
        if self.kind in ("supply-use", "symmetric"):
            supply = made[:, None] * (0.9 * np.eye(SIZE) + 0.1 * rng.dirichlet(np.ones(SIZE), SIZE))
        flows, output = a * made, supply.sum(axis=0)
        inputs = rng.dirichlet([4, 2, 20, 14], SIZE).T * (output - flows.sum(axis=0))
        own = rng.uniform(5, 30, (4, 3)) * [[1], [1], [0], [0]]
        frame = pd.DataFrame(np.block([[flows, demand], [inputs, own]]))
        frame = frame.set_axis([*labels, *INPUTS]).set_axis([*labels, *CATEGORIES], axis=1)
        if self.kind == "domestic":
            frame["Imports"] = np.pad(-imports, (0, 4))
        rows = [labels[k] for k in self.order]
        frame = frame.loc[[*rows, *INPUTS], [*rows[::-1], *frame.columns[SIZE:]]]

        def by_sector(**columns):
            return (pd.DataFrame(columns, labels) * self.scale).to_csv()

        carbon = pd.Series([*output * rng.uniform(0.1, 2, SIZE), 70], [*labels, "Households"])
        growth = rng.uniform(0.9, 1.2, (SIZE, SIZE)) * flows
        groups = [self.label(min(k, SIZE - 2)) for k in range(SIZE)]
        files = {
            "carbon": (carbon * self.scale).rename("CO2").to_csv(),
            "supply": (pd.DataFrame(supply, labels, labels) * self.scale).to_csv(),
            "groups": pd.Series(groups, labels, name="group").to_csv(),
            "region": by_sector(output=output * rng.uniform(0.05, 0.3, SIZE)),
            "totals": by_sector(row_total=growth.sum(axis=1), column_total=growth.sum(axis=0)),
        }
        parts = "use: flows.csv\nsupply: supply.csv"
        keys = {
            "aggregate": "steps: [{aggregate: groups.csv}]",
            "domestic": "steps: [{domestic: {imports: Imports, exports: Exports}}]",
            "regionalize": "steps: [{regionalize: {file: region.csv, measure: output}}]",
            "balance": "steps: [{balance: totals.csv}]",
            "supply-use": parts,
            "symmetric": f"{parts}\nsteps: [{{symmetric: {'BD'[self.seed % 2]}}}]",
        }.get(self.kind, "")
        manifest = (
            "unit: EUR\nvalue_added: [Wages, Surplus]\nsatellites: {carbon: carbon.csv}\n"
            f"households: {{income: Wages, spending: Households, total_income: spending}}\n{keys}"
        )
        p.table((frame * self.scale).to_csv(), manifest, name, **files)
        return self

"""Social accounting matrices, made at random."""

import numpy as np
import pandas as pd

KINDS = """
kind: sam
accounts: {activities: "a*", products: "c*", margins: trc, factors: "f*", enterprises: ent,
           households: "hhd*", government: [gov, dtax], production_taxes: atax,
           product_taxes: stax, capital: s-i, world: row}
roles: {wages: "flab*"}
"""
# What each account pays, as the weight of each group of accounts.
_PAYS = {
    "a": {"c": 45, "flab": 30, "fcap": 22, "atax": 3},
    "c": {"a": 75, "trc": 6, "stax": 5, "row": 14},
    "trc": {"c0": 1},
    "flab": {"hhd": 1},
    "fcap": {"ent": 80, "hhd": 15, "row": 5},
    "ent": {"hhd": 60, "dtax": 15, "s-i": 25},
    "hhd": {"c": 75, "a0": 5, "dtax": 10, "s-i": 10},
    "gov": {"c": 70, "hhd": 20, "s-i": 10},
    "dtax": {"gov": 1},
    "atax": {"gov": 1},
    "stax": {"gov": 1},
    "s-i": {"c": 1},
    "row": {"c": 80, "hhd": 10, "s-i": 10},
}


def random_sam(seed):
    """Random shares, times the totals that they reproduce, so that every account balances."""
    rng = np.random.default_rng(seed)
    counts = dict(zip(("a", "c", "flab", "hhd"), rng.integers(2, 7, 4), strict=True))
    members = {g: [f"{g}{k}" for k in range(counts[g])] if g in counts else [g] for g in _PAYS}
    labels = [label for group in members.values() for label in group]
    shares = pd.DataFrame(0.0, labels, labels)
    for payer, weights in _PAYS.items():
        for paid, weight in weights.items():
            rows, columns = members.get(paid, [paid]), members[payer]
            cells = rng.uniform(0.3, 1.7, (len(rows), len(columns)))
            shares.loc[rows, columns] = weight * cells / len(rows)
    shares /= shares.sum()
    totals = np.linalg.matrix_power((shares + np.eye(len(labels))) / 2, 2**12)[:, 0]
    return (shares * totals * 1e5).rename_axis("account")


def receipts(sam, impulse, exogenous):
    """Round after round, all but the exogenous accounts pass on what they get."""
    shares = (sam / sam.sum()).to_numpy() * ~sam.index.isin(exogenous)
    passed = pd.Series(impulse).reindex(sam.index).fillna(0).to_numpy()
    total = np.zeros(len(sam))
    for _ in range(2000):
        total, passed = total + passed, shares @ passed
    return pd.Series(total, sam.index)

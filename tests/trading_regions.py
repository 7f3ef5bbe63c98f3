"""A random table of several regions, as frames."""

import numpy as np
import pandas as pd


def random_world(seed):
    """Regions of unlike sizes, a sector without output, a negative flow and stocks of no region."""
    rng = np.random.default_rng(seed)
    regions = [f"R{r}" for r in range(rng.integers(2, 6))]
    labels = [(region, f"S{k}") for region in regions for k in range(rng.integers(2, 5))]
    rows = pd.MultiIndex.from_tuples([labels[k] for k in rng.permutation(len(labels))])
    buyers = pd.MultiIndex.from_tuples([*((r, "Homes") for r in regions), ("", "Stocks")])
    z = pd.DataFrame(rng.uniform(0, 9, (len(rows), len(rows))), rows, rows)
    y = pd.DataFrame(rng.uniform(20, 60, (len(rows), len(buyers))), rows, buyers)
    z.iloc[0], z.iloc[:, 0], y.iloc[0], z.iloc[1, 2] = 0, 0, 0, -1
    return z, y


def coefficients(z, y):
    return (z / (z.sum(axis=1) + y.sum(axis=1))).fillna(0)

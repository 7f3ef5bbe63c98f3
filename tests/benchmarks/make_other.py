"""Writes a synthetic national table: make_other.py FOLDER national|dense|sparse ROWS"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_array


def national(folder, labels, rng):
    """A workbook with the shape of Scotland's."""
    flows = pd.DataFrame(rng.lognormal(0, 1, (len(labels),) * 2), labels, labels)
    output = flows.sum(axis=1) + flows.sum()
    table = flows.assign(**{f"Demand {k}": flows.sum() / 5 for k in range(5)})
    for k in range(5):
        table.loc[f"Input {k}"] = flows.sum(axis=1) / 5
    table.assign(**{"Total output": output}).to_excel(folder / "table.xlsx")
    (folder / "table.yaml").write_text("file: table.xlsx\n")


def main(folder, kind, rows):
    folder, rows, rng = Path(folder), int(rows), np.random.default_rng(0)
    folder.mkdir(parents=True)
    labels = pd.Index([f"S{k}" for k in range(rows)], name="sector")
    if kind == "national":
        return national(folder, labels, rng)
    if kind == "dense":
        flows = rng.random((rows, rows)).T
        pd.DataFrame(flows, labels, labels, copy=False).to_parquet(folder / "Z.parquet")
    else:
        ends = rng.integers(0, rows, (2, rows * rows // 1000))
        flows = coo_array((rng.lognormal(0, 1, ends.shape[1]), ends), (rows, rows)).tocsc().tocoo()
        cells = {"from": labels[flows.row], "to": labels[flows.col], "value": flows.data}
        pd.DataFrame(cells).to_parquet(folder / "Z.parquet", index=False)
    return pd.DataFrame({"Demand": flows.sum(axis=0)}, labels).to_parquet(folder / "Y.parquet")


if __name__ == "__main__":
    main(*sys.argv[1:])

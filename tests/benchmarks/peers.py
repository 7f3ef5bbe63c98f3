"""Runs one workload in pymrio or MARIO, each by its fastest route.

    peers.py pymrio|mario WORKLOAD COUNT TABLE OUT.parquet

Writes the change in output, employment and water for each scenario and sector; for the download,
the change in each stressor's total.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import workloads


def demand_change(k, index):
    region, amounts = workloads.demand(k, len(index.unique(0)))
    change = pd.Series(0.0, index)
    for sector, amount in amounts.items():
        change[region, sector] = amount
    return change.to_numpy()


def cut(a, k, index):
    rows = index.get_level_values(1) == workloads.CUT_INPUT
    columns = index.get_level_values(0) == workloads.technology(k, len(index.unique(0)))
    values = a.to_numpy(copy=True)
    values[np.ix_(rows, columns)] *= 1 + workloads.CUT_PERCENT / 100
    return pd.DataFrame(values, a.index, a.columns, copy=False)


def with_pymrio(workload, count, folder):
    import pymrio

    io = pymrio.load_all(folder)
    x = pymrio.calc_x(io.Z, io.Y)
    a = pymrio.calc_A(io.Z, x)
    x, index = x.to_numpy().ravel(), io.Z.index
    if workload == "technology":
        y = io.Y.sum(axis=1).to_numpy()
        return x, [pymrio.calc_L(cut(a, k, index)).to_numpy() @ y - x for k in range(count)]
    demands = np.column_stack([demand_change(k, index) for k in range(count)])
    return x, list((pymrio.calc_L(a).to_numpy() @ demands).T)


def download_with_pymrio(archive):
    import pymrio

    io = pymrio.load_all(archive)
    output = pymrio.calc_L(pymrio.calc_A(io.Z, io.x)).to_numpy() @ demand_change(0, io.Z.index)
    return pymrio.calc_S(io.satellite.F, io.x) @ output


def with_mario(workload, count, folder):
    import mario

    mario.set_log_verbosity("critical")
    mario.set_compute_method("solve")
    mario.set_linear_strategy("iterative")
    z, y, v, e = (
        pd.read_parquet(folder / f"{name}.parquet")
        for name in ("Z", "Y", "factor_inputs/F", "employment/F")
    )
    index, x = z.index, z.to_numpy().sum(1) + y.to_numpy().sum(1)

    def levels(labels, level):
        parts = [labels.get_level_values(0), [level] * len(labels), labels.get_level_values(1)]
        return pd.MultiIndex.from_arrays(parts, names=["Region", "Level", "Item"])

    z.index = z.columns = y.index = v.columns = e.columns = levels(index, "Sector")
    y.columns = levels(y.columns, "Consumption category")
    labels = {"Sector": index.unique(1), "Factor of production": v.index}
    labels["Satellite account"] = e.index
    units = {level: pd.DataFrame({"unit": "-"}, items) for level, items in labels.items()}
    direct = pd.DataFrame(0.0, e.index, y.columns)
    db = mario.Database(table="IOT", Z=z, Y=y, V=v, E=e, EY=direct, units=units, calc_all=False)
    db.reset_to_coefficients("baseline")
    del z
    a, y, changes = db.z, db.Y, []
    for k in range(count):
        if workload == "technology":
            db.update_scenarios("baseline", z=cut(a, k, index))
        else:
            shocked = y.copy()
            shocked.iloc[:, 0] += demand_change(k, index)
            db.update_scenarios("baseline", Y=shocked)
        db.calc_all(["X"], force_rewrite=True)
        changes.append(db.X.to_numpy().ravel() - x)
    return x, changes


def main(peer, workload, count, folder, out):
    if workload == "download":
        download_with_pymrio(folder).to_frame("total").to_parquet(out)
        return
    solve = {"pymrio": with_pymrio, "mario": with_mario}[peer]
    x, changes = solve(workload, int(count), Path(folder))
    output = np.array(changes)
    columns = {"scenario": np.repeat(np.arange(len(output)), len(x)), "output": output.ravel()}
    for account in ("employment", "water"):
        amounts = pd.read_parquet(Path(folder, account, "F.parquet")).to_numpy()[0]
        columns[account] = (output * np.divide(amounts, x, np.zeros_like(x), where=x > 0)).ravel()
    pd.DataFrame(columns).to_parquet(out)


if __name__ == "__main__":
    main(*sys.argv[1:])

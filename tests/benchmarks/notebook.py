"""A loop of solves in Python, beside pymrio's recalculation of the same demand shocks.

    notebook.py ioflow|pymrio TABLE COUNT

TABLE is a pymrio folder from make_mrio.py. Prints JSON: the seconds of the first answer, the median
and the longest of the others, and a total of all the changes, which must agree between the tools.
"""

import json
import statistics
import sys
import time
import warnings

import workloads

ACCOUNTS = ("employment", "water")


def with_ioflow(folder):
    """Its time includes the check for edits, and making the frame of results."""
    import ioflow

    table = ioflow.load_table(folder)
    regions = len(table.flows.index.unique(0))

    def change(k):
        region, amounts = workloads.demand(k, regions)
        shock = {"target": "final_demand", "region": region, "add": amounts}
        rows = ioflow.solve(table, [shock]).results
        return lambda: rows.change[rows.account.isin(["output", *ACCOUNTS])].sum()

    return change


def with_pymrio(folder):
    """The route that its manual gives: a new Y, and calc_all, with A, L and S kept."""
    import pymrio

    io = pymrio.load_all(folder)
    base = {}

    def total():
        return io.x.sum(axis=None) + sum(getattr(io, name).F.sum(axis=None) for name in ACCOUNTS)

    def change(k):
        if not base:
            base.update(demand=io.Y.copy(), total=io.calc_all() and total())
        region, amounts = workloads.demand(k, len(io.get_regions()))
        demand = base["demand"].copy()
        for sector, amount in amounts.items():
            demand.loc[(region, sector), demand.columns[0]] += amount
        io.reset_all_to_coefficients()
        io.Y = demand
        io.calc_all()
        return lambda: total() - base["total"]

    return change


def main(tool, folder, count):
    warnings.simplefilter("ignore")
    change = {"ioflow": with_ioflow, "pymrio": with_pymrio}[tool](folder)
    seconds, total = [], 0.0
    for k in range(int(count)):
        started = time.perf_counter()
        summed = change(k)
        seconds.append(time.perf_counter() - started)
        total += float(summed())
    first, *repeated = seconds
    times = {"first": first, "median": statistics.median(repeated), "longest": max(repeated)}
    print(json.dumps({"tool": tool, **times, "total_change": total}))


if __name__ == "__main__":
    main(*sys.argv[1:])

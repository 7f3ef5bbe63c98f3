"""Times ioflow beside pymrio and MARIO, whole process, and checks that they agree.

    bench.py FOLDER [--repeats N] [--regions R] [--only PART...] [--alone]

FOLDER holds the peers' environment, `peers`, and takes the tables and results.
"""

import argparse
import compileall
import json
import math
import os
import platform
import random
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

import workloads
from timing import HERE, IOFLOW, Cost, made, median, run, script, timed, watched, write_project

TARGETS = {"download": 8, "one": 8, "next": 15, "watch": 35, "demand": 4.5, "technology": 25}
SECTORS = 200
OWN_REPEATS = 5
SAVES = 20
# The peer is timed on this many scenarios and scaled up, where all would take many minutes.
SAMPLED = {("mario", "demand"): 4, ("pymrio", "technology"): 3}


def world_table(given):
    return made(given.folder / f"mrio-{given.regions}", "make_mrio.py", given.regions, SECTORS)


def downloaded_table(given):
    return made(given.folder / f"mrio-{given.regions}.zip", "make_download.py", world_table(given))


def scenarios_of(workload, table, regions):
    for k in range(1 + SAVES if workload == "watch" else workloads.COUNTS[workload]):
        if workload == "technology":
            cut = {"input": workloads.CUT_INPUT, "percent": workloads.CUT_PERCENT}
            shock = {"target": "coefficient", "region": workloads.technology(k, regions), **cut}
        else:
            region, amounts = workloads.demand(k, regions)
            shock = {"target": "final_demand", "region": region, "add": amounts}
        totals_only = {"detail": []} if workload == "download" else {}
        yield {"table": table, "shocks": [shock], **totals_only}


def peer_cost(given, peer, workload, table, of_one):
    """`of_one` is the peer's cost for one scenario, from which a sample is scaled up."""
    count, answers = workloads.COUNTS[workload], given.folder / f"{peer}.parquet"
    sample = SAMPLED.get((peer, workload), count)
    command = script("peers.py", peer, workload, sample, table, answers, python=given.peers)
    seconds, memory = median(given.repeats, timed, *command)
    subprocess.run(script("agree.py", given.folder / workload / "outputs", answers), check=True)
    if sample < count:
        seconds = of_one.seconds + (seconds - of_one.seconds) * (count - 1) / (sample - 1)
    return Cost(seconds, memory)


def our_cost(folder, workload, scenarios):
    if workload == "watch":
        first, *saved = scenarios
        seconds, memory = zip(*watched(write_project(folder, [first]), saved), strict=True)
        return Cost(statistics.median(seconds), max(memory))
    project = write_project(folder, scenarios)
    if workload == "next":
        run(project)
    return median(OWN_REPEATS, run, project, keep_cache=workload == "next")


def beside_peers(given):
    matrix = 8e-9 * (given.regions * SECTORS) ** 2
    print(f"{given.regions * SECTORS:,} rows; one dense matrix is {matrix:.2f} GB\n")
    print("| Workload | ioflow | pymrio | MARIO | Faster by | Target | Memory, in matrices |")
    print("|---|---|---|---|---|---|---|")
    of_one = {}
    for workload, target in TARGETS.items():
        table = downloaded_table(given) if workload == "download" else world_table(given)
        scenarios = scenarios_of(workload, table, given.regions)
        ours = our_cost(given.folder / workload, workload, scenarios)
        if given.alone or workload in ("next", "watch"):  # the peers keep nothing between runs
            theirs = of_one
        else:
            peers = ["pymrio"] if workload == "download" else ["pymrio", "mario"]
            theirs = {p: peer_cost(given, p, workload, table, of_one.get(p)) for p in peers}
        if workload == "one":
            of_one = theirs
        ratio = f"{min(theirs.values()).seconds / ours.seconds:.1f}×" if theirs else ""
        cells = [workload, ours, theirs.get("pymrio", ""), theirs.get("mario", ""), ratio]
        cells += [f"{target}×", f"{ours.gigabytes / matrix:.2f}"]
        print("|", " | ".join(map(str, cells)), "|")


def beside_one(given):
    """The workloads that no peer has, against our own cold demand shock."""
    table, matrix = world_table(given), 8e-9 * (given.regions * SECTORS) ** 2
    project = write_project(given.folder / "one", scenarios_of("one", table, given.regions))
    one = median(OWN_REPEATS, run, project)
    print(f"One cold demand shock: {one}\n")
    print("| Workload | ioflow | Times one | At most | Memory, in matrices | At most |")
    print("|---|---|---|---|---|---|")
    for workload, (scenario, most_times, most_matrices) in workloads.BESIDE_ONE.items():
        project = write_project(given.folder / workload, [{"table": table, **scenario}])
        ours = median(given.repeats, run, project)
        cells = [workload, ours, f"{ours.seconds / one.seconds:.1f}×", f"{most_times}×"]
        cells += [f"{ours.gigabytes / matrix:.2f}", most_matrices]
        print("|", " | ".join(map(str, cells)), "|")


def afterwards(given):
    """What follows a first run on the download."""
    (scenario,) = scenarios_of("download", downloaded_table(given), given.regions)
    project = write_project(given.folder / "afterwards", [scenario])
    run(project)
    print("The next scenario on the download:", median(OWN_REPEATS, run, project, keep_cache=True))
    del scenario["detail"]
    (project / "scenarios/s0000.yaml").write_text(json.dumps(scenario, default=str))
    print("The same with every stressor by sector:", median(3, run, project, keep_cache=True))
    for name, command in {
        "show, on that result": (*IOFLOW, "show", "outputs/s0000"),
        "A rerun with nothing changed": (*IOFLOW, "run"),
        "ioflow --help": (*IOFLOW, "--help"),
        'python -c "import pandas"': (sys.executable, "-c", "import pandas"),
    }.items():
        print(f"{name}:", median(9, timed, *command, cwd=project))


def many_saves(given):
    """The memory of `run --watch` must not grow."""
    first, *saved = scenarios_of("watch", world_table(given), given.regions)
    costs = watched(write_project(given.folder / "watch", [first]), saved * 15)
    for count in (1, 20, 100, 200, 300):
        print(f"Save {count} under run --watch: {costs[count - 1]}")


def sweep_project(given, name, count, sector="S1"):
    """On a table of Scotland's size, with as many primary inputs."""
    scenario = {
        "table": made(given.folder / "national", "make_other.py", "national", 98),
        "sweep": {"size": list(range(1, count + 1))},
        "shocks": [{"target": "final_demand", "sector": sector, "add": "$size"}],
    }
    return write_project(given.folder / name, [scenario])


def batches(given):
    for count in (1, 1000, 10_000):
        project = sweep_project(given, "sweep", count)
        print(f"A sweep of {count:,} on 98 sectors:", median(given.repeats, run, project))
    first = sweep_project(given, "sweep", 500)
    second = sweep_project(given, "other-sweep", 500, sector="S2")
    run(second)
    print("A sweep of 500:", median(given.repeats, run, first))
    comparison = (*IOFLOW, "compare", first / "outputs", second / "outputs")
    print("compare, of 500 results that differ:", median(given.repeats, timed, *comparison))


def ledger(given):
    """A ledger of purchases by vendor, against the same lines without parts."""
    table = made(given.folder / "national-20", "make_other.py", "national", 20)
    for lines, vendors in ((5000, 1000), (50_000, 10_000)):
        file, draw = given.folder / "ledger.csv", random.Random(0)
        rows = (
            f"V{k % vendors},S{draw.randrange(1, 20)},{draw.random():.4f}" for k in range(lines)
        )
        file.write_text("\n".join(["Vendor,Code,Amount", *rows]))
        costs = []
        for parts in ({}, {"part": "Vendor"}):
            columns = {"sector": "Code", "add": "Amount", **parts}
            shocks = [{"file": file, "columns": columns, "target": "final_demand"}]
            project = write_project(given.folder / "ledger", [{"table": table, "shocks": shocks}])
            costs.append(median(given.repeats, run, project))
        plain, by_vendor = costs
        print(f"{lines:,} lines: {plain}. In {vendors:,} parts: {by_vendor}", end=", ")
        print(f"{by_vendor.seconds / plain.seconds:.1f}× (at most 3× for 1,000 parts)")


def notebook(given):
    """Both tools run in a process that is already started, so the loop alone is timed."""
    small = made(given.folder / "mrio-small", "make_mrio.py", 1, 98)
    for rows, table, count in ((98, small, 200), (given.regions * SECTORS, world_table(given), 4)):
        tools = {"ioflow": sys.executable} | ({} if given.alone else {"pymrio": given.peers})
        totals = []
        for tool, python in tools.items():
            command = script("notebook.py", tool, table, count, python=python)
            loop = json.loads(subprocess.check_output(command))
            totals.append(loop["total_change"])
            print(f"A repeated solve on {rows:,} rows, {tool}: {loop['median'] * 1000:,.1f} ms")
        if not math.isclose(totals[0], totals[-1], rel_tol=1e-6):
            sys.exit(f"the loops disagree: {totals}")


def large(given):
    shock = {"target": "final_demand", "sector": "S1", "add": 100}
    for kind, rows in (("dense", 20_000), ("sparse", 100_000)):
        table = made(given.folder / kind, "make_other.py", kind, rows)
        project = write_project(given.folder / "large", [{"table": table, "shocks": [shock]}])
        cost = run(project)
        solver = json.loads((project / "outputs/s0000/provenance.json").read_text())["solver"]
        print(f"{rows:,} {kind} rows: {cost}, {solver}")
        shutil.rmtree(project)


PARTS = {
    part.__name__: part
    for part in (beside_peers, beside_one, afterwards, many_saves, batches, ledger, notebook, large)
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda text: Path(text).absolute())
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--regions", type=int, default=49)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS)
    parser.add_argument("--alone", action="store_true", help="without the peers, for tuning")
    given = parser.parse_args()
    given.peers = given.folder / "peers/bin/python"
    # pip compiled the peers. An editable install is not, and the environment may forbid it later.
    compileall.compile_dir(HERE.parents[1] / "ioflow", quiet=1)
    sys.stdout.reconfigure(line_buffering=True)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in given.only:
        print()
        PARTS[name](given)


if __name__ == "__main__":
    main()

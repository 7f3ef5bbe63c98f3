"""Times ioflow beside pymrio and MARIO, whole process, and checks that they agree.

    bench.py FOLDER [--repeats N] [--regions R] [--only peers|batches|large] [--alone]

FOLDER holds the peers' environment, `peers`, and takes the tables and results.
"""

import argparse
import json
import os
import platform
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

import workloads

HERE = Path(__file__).parent
IOFLOW = [sys.executable, "-m", "ioflow"]
TARGETS = {"one": 6, "next": 12, "demand": 3.5, "technology": 15}
SECTORS = 200
# The peer is timed on this many scenarios and scaled up, where all would take many minutes.
SAMPLED = {("mario", "demand"): 4, ("pymrio", "technology"): 3}


def timed(*command, cwd=None):
    """Seconds, and peak GB. This process stays small, since a child starts as its copy."""
    os.sync()  # so that no run pays for the writes of the one before
    start = time.perf_counter()
    child = subprocess.Popen(list(map(str, command)), cwd=cwd, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (
        1e9 if sys.platform == "darwin" else 1e9 / 1024
    )


def median(measure, repeats):
    seconds, memory = zip(*(measure() for _ in range(repeats)), strict=True)
    return statistics.median(seconds), max(memory)


def write_scenarios(folder, table, shocks):
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "scenarios").mkdir(parents=True)
    for k, shock in enumerate(shocks):
        scenario = {"table": str(table), "shocks": [shock]}
        (folder / f"scenarios/s{k:04d}.yaml").write_text(json.dumps(scenario))


def shocks_of(workload, regions, count):
    for k in range(count):
        if workload == "technology":
            cut = {"input": workloads.CUT_INPUT, "percent": workloads.CUT_PERCENT}
            yield {"target": "coefficient", "region": workloads.technology(k, regions), **cut}
        else:
            region, amounts = workloads.demand(k, regions)
            yield {"target": "final_demand", "region": region, "add": amounts}


def run(project, keep_cache=False):
    for old in (project / "outputs").glob("s*" if keep_cache else "*"):
        shutil.rmtree(old)
    return timed(*IOFLOW, "run", cwd=project)


def made(folder, script, *arguments):
    if not folder.exists():
        subprocess.run([sys.executable, HERE / script, folder, *map(str, arguments)], check=True)
        time.sleep(2)  # a file written this instant is hashed again on every run
    return folder


def beside_peers(root, regions, repeats, alone):
    table = made(root / f"mrio-{regions}", "make_mrio.py", regions, SECTORS)
    matrix, python = 8e-9 * (regions * SECTORS) ** 2, root / "peers/bin/python"
    print(f"\n{regions * SECTORS:,} rows; one dense matrix is {matrix:.2f} GB\n")
    print("| Workload | ioflow | pymrio | MARIO | Faster by | Target | Memory, in matrices |")
    print("|---|---|---|---|---|---|---|")
    peers = {}
    for workload, count in workloads.COUNTS.items():
        project = root / workload
        write_scenarios(project, table, shocks_of(workload, regions, count))
        if workload == "next":
            run(project)
        seconds, memory = median(lambda p=project, w=workload: run(p, w == "next"), max(repeats, 5))
        for peer in () if alone or workload == "next" else ("pymrio", "mario"):  # they keep nothing
            out, sample = root / f"{peer}.parquet", SAMPLED.get((peer, workload), count)
            first = peers.get(peer)
            command = (python, HERE / "peers.py", peer, workload, sample, table, out)
            took, held = median(lambda c=command: timed(*c), repeats)
            if sample < count:
                took = first[0] + (took - first[0]) * (count - 1) / (sample - 1)
            peers[peer] = took, held
            subprocess.run(
                [sys.executable, HERE / "agree.py", project / "outputs", out], check=True
            )
        theirs = [f"{s:.1f} s, {gb:.1f} GB" for s, gb in peers.values()] or ["", ""]
        ratio = f"{min(s for s, _ in peers.values()) / seconds:.1f}×" if peers else ""
        cells = [workload, f"{seconds:.2f} s, {memory:.2f} GB", *theirs, ratio]
        print(
            "|",
            " | ".join([*cells, f"{TARGETS[workload]}×", f"{memory / matrix:.2f}"]),
            "|",
            flush=True,
        )
    print()
    for name, command in {
        'python -c "import pandas"': (sys.executable, "-c", "import pandas"),
        "ioflow --help": (*IOFLOW, "--help"),
        "A rerun with nothing changed": (*IOFLOW, "run"),
    }.items():
        print(f"{name}: {median(lambda c=command: timed(*c, cwd=root / 'one'), 9)[0]:.2f} s")


def batches(root, repeats):
    """On a table of Scotland's size, with as many primary inputs."""
    table, project = made(root / "national", "make_other.py", "national", 98), root / "sweep"
    print()
    for count in (1, 1000, 10_000):
        write_scenarios(project, table, [])
        shock = {"target": "final_demand", "sector": "S1", "add": "$size"}
        scenario = {
            "table": str(table),
            "sweep": {"size": list(range(1, count + 1))},
            "shocks": [shock],
        }
        (project / "scenarios/s.yaml").write_text(json.dumps(scenario))
        seconds, memory = median(lambda: run(project), max(repeats, 3))
        print(f"A sweep of {count:,} on 98 sectors: {seconds:.2f} s, {memory:.2f} GB", flush=True)


def large(root):
    print()
    for kind, rows in (("dense", 20_000), ("sparse", 100_000)):
        table, project = made(root / kind, "make_other.py", kind, rows), root / "large"
        write_scenarios(project, table, [{"target": "final_demand", "sector": "S1", "add": 100}])
        seconds, memory = run(project)
        solver = json.loads((project / "outputs/s0000/provenance.json").read_text())["solver"]
        print(f"{rows:,} {kind} rows: {seconds:.1f} s, {memory:.1f} GB, {solver}", flush=True)
        shutil.rmtree(project)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda text: Path(text).absolute())
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--regions", type=int, default=49)
    parser.add_argument("--only", choices=["peers", "batches", "large"])
    parser.add_argument("--alone", action="store_true", help="without the peers, for tuning")
    given = parser.parse_args()
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    if given.only in (None, "peers"):
        beside_peers(given.folder, given.regions, given.repeats, given.alone)
    if given.only in (None, "batches"):
        batches(given.folder, given.repeats)
    if given.only in (None, "large"):
        large(given.folder)


if __name__ == "__main__":
    main()

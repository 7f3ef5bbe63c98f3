"""Times whole processes, and makes the projects and tables that they run on."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil

HERE = Path(__file__).parent
IOFLOW = [sys.executable, "-m", "ioflow"]
PAUSE = 0.1  # seconds between saves
BYTES_IN_MAXRSS = 1 if sys.platform == "darwin" else 1024


class Cost(NamedTuple):
    seconds: float
    gigabytes: float

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.gigabytes:.2f} GB"


def timed(*command, cwd=None):
    """This process stays small, since a child starts as its copy."""
    os.sync()  # so that no run pays for the writes of the one before
    with tempfile.TemporaryFile("w+") as printed:
        start = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), cwd=cwd, stdout=printed, stderr=printed)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            printed.seek(0)
            sys.exit(f"{command} failed:\n{printed.read()}")
    return Cost(seconds, usage.ru_maxrss * BYTES_IN_MAXRSS / 1e9)


def median(repeats, measure, *arguments, **options):
    """The median time, and the highest peak of memory."""
    seconds, memory = zip(*(measure(*arguments, **options) for _ in range(repeats)), strict=True)
    return Cost(statistics.median(seconds), max(memory))


def script(name, *arguments, python=sys.executable):
    return [python, HERE / name, *map(str, arguments)]


def made(path, maker, *arguments):
    if not path.exists():
        subprocess.run(script(maker, path, *arguments), check=True)
        time.sleep(2)  # a file written this instant is hashed again on every run
    return path


def write_project(folder, scenarios):
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "scenarios").mkdir(parents=True)
    for k, scenario in enumerate(scenarios):
        (folder / f"scenarios/s{k:04d}.yaml").write_text(json.dumps(scenario, default=str))
    return folder


def run(project, keep_cache=False):
    for old in (project / "outputs").glob("s*" if keep_cache else "*"):
        shutil.rmtree(old)
    return timed(*IOFLOW, "run", cwd=project)


def watched(project, scenarios):
    """Save each scenario over the project's own under `run --watch`, and time it to its answer.

    It gives each save's time, and the memory in use after it.
    """

    def wait_for_answer():
        for line in child.stdout:
            if line.startswith("1 scenario: 1 computed"):
                return
            if line.startswith(("1 scenario: 1 failed", "1 scenario: 1 invalid")):
                sys.exit(f"run --watch said: {line}")
        sys.exit("run --watch ended")

    costs = []
    command = [*IOFLOW, "run", "--watch"]
    with subprocess.Popen(command, cwd=project, stdout=subprocess.PIPE, text=True) as child:
        try:
            wait_for_answer()
            for scenario in scenarios:
                time.sleep(PAUSE)
                start = time.perf_counter()
                (project / "scenarios/s0000.yaml").write_text(json.dumps(scenario, default=str))
                wait_for_answer()
                seconds = time.perf_counter() - start
                costs.append(Cost(seconds, psutil.Process(child.pid).memory_info().rss / 1e9))
        finally:
            child.terminate()
    return costs

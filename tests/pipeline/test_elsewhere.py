"""Other processes and a real cluster give what a local run gives."""

import os
import signal
import subprocess
import time

import pytest
from distributed import Client, LocalCluster
from economies import Economy
from harness import COMMAND

SHOCK = "{target: final_demand, sector: S0, add: $size, margins: margins.csv}"


@pytest.fixture
def study(p):
    Economy.random(1, 12).write(p)
    p.write("scenarios/margins.csv", "product,S1\nS0,0.2\n")
    draws = "[{uncertainty: {shocks: 0.1, coefficients: 0.1, draws: 12}}]"
    p.scenario(SHOCK, sweep=f"{{size: {list(range(1, 101))}}}", analyses=draws)
    p.scenario("{target: output, sector: Nothing, add: 1}", name="bad")
    p.ioflow("run", "--out", "local", code=2)
    return p


def test_jobs(study):
    assert "Nothing" in study.ioflow("run", "--jobs", 2, code=2).stderr
    assert "100 the same" in study.ioflow("compare", "local", "outputs", "--check").stdout


@pytest.fixture
def cluster(study):
    loopback = "127.0.0.1:0"
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=loopback,
        worker_dashboard_address=loopback,
        local_directory=study.root / "dask",
    ) as started:
        yield started


def under_way(study, cluster):
    command = [*COMMAND, "run", "--select", "s", "--scheduler", cluster.scheduler_address]
    run = subprocess.Popen(
        command, cwd=study.root, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    with Client(cluster, set_as_default=False) as client:
        workers = list(client.run(os.getpid).values())
        while run.poll() is None and not any(client.processing().values()):
            time.sleep(0.005)
    return run, workers


def test_a_cluster_that_loses_a_worker(study, cluster):
    run, workers = under_way(study, cluster)
    os.kill(workers[0], getattr(signal, "SIGKILL", signal.SIGTERM))
    run.communicate(timeout=120)
    assert run.returncode == 0
    assert "100 the same" in study.ioflow("compare", "local", "outputs", "--check").stdout


def test_a_cluster_that_closes(study, cluster):
    run, _ = under_way(study, cluster)
    cluster.close()
    said = run.communicate(timeout=120)[1]
    assert run.returncode == 1
    assert "the cluster closed" in said
    assert "NoneType" not in said

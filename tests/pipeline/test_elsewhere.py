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


def test_a_cluster_that_loses_a_worker(study):
    loopback = "127.0.0.1:0"
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=loopback,
            worker_dashboard_address=loopback,
            local_directory=study.root / "dask",
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        victim = next(iter(client.run(os.getpid).values()))
        command = [*COMMAND, "run", "--select", "s", "--scheduler", cluster.scheduler_address]
        run = subprocess.Popen(command, cwd=study.root, stdout=subprocess.DEVNULL)
        while run.poll() is None and not any(client.processing().values()):
            time.sleep(0.005)
        os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
        assert run.wait(120) == 0
    assert "100 the same" in study.ioflow("compare", "local", "outputs", "--check").stdout

"""What runs again, what is kept, and what is recorded."""

import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from economies import Economy
from filelock import FileLock
from harness import COMMAND, TWO_SECTORS, close

import ioflow
from ioflow import version
from ioflow.files import hashes
from ioflow.pipeline import cache

FARMS = "{target: final_demand, sector: Agriculture, add: %s}"


@pytest.fixture
def done(p):
    p.table()
    p.run(FARMS % 1)
    return p


def stages(p, name="s"):
    return {stage["stage"]: stage["status"] for stage in p.provenance(name)["stages"]}


def last_run(p):
    return json.loads((p.root / "outputs/.ioflow/last-run.json").read_text())


def test_words_only_refresh_provenance(done):
    written = (done.root / "outputs/s/results.parquet").stat().st_mtime_ns
    done.scenario(FARMS % "1.0" + "  # a comment", description="New words")
    done.table(manifest="title: A title")
    assert done.statuses() == {"s": "unchanged"}
    assert done.provenance()["scenario"]["description"] == "New words"
    assert (done.root / "outputs/s/results.parquet").stat().st_mtime_ns == written
    done.ioflow("verify", "outputs")


def test_a_dry_run_says_why_and_writes_nothing(done, monkeypatch):
    done.scenario(FARMS % 2)
    monkeypatch.setattr(version, "__version__", "99")
    before = {path: path.stat().st_mtime_ns for path in done.root.rglob("*")}
    said = done.ioflow("run", "--dry-run").stdout
    assert all(words in said for words in ("table t", "coefficients", "add: 1 -> 2", "-> 99"))
    assert before == {path: path.stat().st_mtime_ns for path in done.root.rglob("*")}


def test_a_remembered_hash_does_not_hide_an_edit(done, monkeypatch):
    monkeypatch.setattr(hashes, "_WORTH_REMEMBERING", 10)
    monkeypatch.setattr(hashes, "_SETTLED_NS", 0)
    done.statuses()
    flows = done.root / "tables/t/flows.csv"
    stat = flows.stat()
    time.sleep(0.02)
    flows.write_text(TWO_SECTORS.replace("50,300", "60,290"))
    os.utime(flows, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert done.statuses() == {"s": "computed"}


def test_stages_are_shared_and_a_damaged_cache_is_rebuilt(done):
    good = (done.root / "outputs/s/results.parquet").read_bytes()
    done.scenario(FARMS % 2, name="t")
    done.statuses("--force")
    assert (stages(done)["table t"], stages(done, "t")["coefficients"]) == ("cached", "reused")
    for file in sorted(done.root.glob("outputs/.ioflow/cache/*/*")):
        data = file.read_bytes()
        file.write_bytes(data[:-2] + b"\x55" + data[-1:])
        done.statuses("--force", "--select", "s")
        assert stages(done)["table t"] == "ran"
        assert (done.root / "outputs/s/results.parquet").read_bytes() == good


def test_a_large_table_is_read_straight_into_the_cache(p, monkeypatch):
    monkeypatch.setattr(cache, "_WORTH_MAPPING", 0)
    saved, save = [], np.save
    monkeypatch.setattr(np, "save", lambda f, a, **k: (saved.append(a.shape), save(f, a, **k)))
    economy, folder = Economy.random(1, 30), p.root / "tables/t"
    folder.mkdir(parents=True)
    economy.frame().iloc[:30, :30].to_parquet(folder / "Z.parquet")
    economy.frame().iloc[:30, 30:].to_parquet(folder / "Y.parquet")
    for amount, status in ((1, "ran"), (2, "cached")):
        p.run(f"{{target: final_demand, sector: S0, add: {amount}}}")
        close(p.account("output").change, amount * economy.inverse[:, 0], 1e-12)
        assert stages(p)["table t"] == status
    assert len(list(p.root.glob("outputs/.ioflow/cache/*"))) == 1
    assert (30, 30) not in saved or not hasattr(os, "posix_fallocate")


def test_the_cache_is_bounded_and_keeps_warnings(p, monkeypatch):
    monkeypatch.setenv("IOFLOW_CACHE_GB", "5e-6")
    for k in range(6):
        p.table(TWO_SECTORS.replace("50,300", f"50,{k}"))
        p.run()
    assert sum(f.stat().st_size for f in p.root.glob("outputs/.ioflow/cache/*/*")) < 7000
    assert "[table-gap]" in p.run(FARMS % 1)
    assert "Unallocated" in p.provenance()["table_warnings"][0]
    assert stages(p)["table t"] == "cached"


def test_stale_results_go_only_with_prune(done):
    done.scenario(FARMS % "$n", name="sweep", sweep="{n: [1, 2]}")
    done.scenario(name="broken")
    done.statuses()
    mine = done.write("outputs/s/notes.txt", "mine")
    done.scenario(FARMS % "$n", name="sweep", sweep="{n: [1]}")
    done.write("scenarios/broken.yaml", "[")
    (done.root / "scenarios/s.yaml").unlink()
    assert done.json("run", "scenarios/sweep.yaml")["stale"] == ["sweep/n-2"]
    assert done.json("run", code=2)["stale"] == ["s", "sweep/n-2"]
    done.ioflow("run", "--prune", code=2)
    assert set(ioflow.read_results(done.root / "outputs").scenario) == {"broken", "sweep/n-1"}
    assert mine.read_text() == "mine"


def test_a_scenario_can_become_a_sweep_and_back(done):
    assert "--prune" in done.run(FARMS % "$n", sweep="{n: [1]}")
    done.ioflow("run", "--prune")
    assert "s/n-1" in done.run(FARMS % 3)
    assert done.account("output").direct.sum() == 3


def test_selection_and_fail_fast(p):
    p.table()
    for name, sector in {"a": "Agriculture", "b": "Nothing", "c": "Agriculture"}.items():
        p.scenario(f"{{target: final_demand, sector: {sector}, add: 1}}", name=f"x/{name}")
    run = p.json("run", "--fail-fast", code=2)
    assert [s["status"] for s in run["scenarios"]] == ["computed", "invalid"]
    assert run["skipped"] == last_run(p)["skipped"] == ["x/c"]
    assert p.statuses("--select", "x", "--exclude", "*/[ab]") == {"x/c": "computed"}
    p.ioflow("run", "--select", "nothing", code=2)
    assert (last_run(p)["state"], last_run(p)["exit_code"]) == ("stopped", 2)


def test_a_held_folder(done):
    with FileLock(done.root / "outputs/.ioflow/lock"):
        assert "--wait" in done.ioflow("run", "--wait", "0.05", code=75).stderr
    assert done.statuses() == {"s": "unchanged"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no signal to catch")
def test_an_interrupted_run_is_recorded(p):
    p.table()
    p.scenario(FARMS % "$n", sweep=f"{{n: {list(range(5000))}}}")
    run = subprocess.Popen([*COMMAND, "run"], cwd=p.root, stderr=subprocess.PIPE)
    while run.poll() is None and not any(p.root.glob("outputs/s/*/results.parquet")):
        time.sleep(0.01)
    run.send_signal(signal.SIGTERM)
    assert b"Traceback" not in run.communicate()[1]
    assert (run.returncode, last_run(p)["state"]) == (130, "interrupted")
    assert all(len(pd.read_parquet(f / "totals.parquet")) for f in p.root.glob("outputs/s/*"))


def test_a_rerun_needs_no_numpy_and_a_run_no_pandas(done):
    for option, module in (("", "numpy"), ("--force", "pandas")):
        code = f"import sys, ioflow.cli.main as m; m.invoke('run {option}'.split()); "
        code += f"sys.exit('{module}' in sys.modules)"
        assert subprocess.run([sys.executable, "-c", code], cwd=done.root).returncode == 0


def test_from_python(done):
    done.scenario(FARMS % "x", name="bad")
    with pytest.warns(UserWarning, match="bad is invalid"):
        run = ioflow.run(done.root / "scenarios", out=done.root / "elsewhere")
    assert (run.exit_code, [s.status for s in run.scenarios]) == (2, ["invalid", "computed"])
    with pytest.raises(ioflow.IoflowError, match="no results"):
        ioflow.read_results(done.root / "tables")

"""run --watch."""

import contextlib
import gc
import os
import shutil
import signal
import subprocess
import weakref

import pytest
from harness import COMMAND, TWO_SECTORS, close

from ioflow.pipeline import stages
from ioflow.pipeline.run import Settings
from ioflow.pipeline.watch import Watcher

FARMS = "{target: final_demand, sector: Agriculture, add: %s}"
MULTIPLIER = 1.15 / 0.7575  # Miller and Blair's inverse, summed down its first column


def watcher_of(p):
    return Watcher([p.root / "scenarios"], Settings(out=p.root / "outputs"), lambda name: None)


def test_two_tables_stay_in_memory_and_an_edited_one_is_let_go(p, monkeypatch):
    built, build = [], stages.STAGES["table"]

    def tracked(*arguments, **options):
        built.append(weakref.ref(table := build(*arguments, **options)))
        return table

    monkeypatch.setitem(stages.STAGES, "table", tracked)
    p.table()
    p.table(TWO_SECTORS.replace("Labor", "Pay"), name="u")
    p.scenario(FARMS % 1)
    watcher = watcher_of(p)
    for amount, table in enumerate("tutu", 2):
        p.scenario(FARMS % amount, table=table)
        watcher.run()
        close(p.total("output").change, amount * MULTIPLIER, 1e-9)
    reused = {step["stage"] for step in p.provenance()["stages"] if step["status"] == "reused"}
    assert reused == {"table u", "coefficients", "model"}
    for label in ("Wages", "Salaries"):
        p.table(TWO_SECTORS.replace("Labor", label), name="u")
        watcher.run()
    gc.collect()
    assert [table() is not None for table in built] == [True, False, False, True]


def test_a_table_that_is_saved_as_it_is_read_is_not_kept_as_the_old_one(p, monkeypatch):
    build = stages.STAGES["table"]

    def saved_meanwhile(*arguments, **options):
        p.table(TWO_SECTORS.replace("150,500,50,300", "250,500,50,200").replace("350,9", "250,9"))
        return build(*arguments, **options)

    p.table()
    p.scenario(FARMS % 100)
    watcher = watcher_of(p)
    with monkeypatch.context() as patch:
        patch.setitem(stages.STAGES, "table", saved_meanwhile)
        assert "edited during the run" in watcher.run().scenarios[0].errors[0]
    p.table()
    watcher.run()
    close(p.total("output").change, 100 * MULTIPLIER, 1e-9)


@pytest.mark.skipif(os.name == "nt", reason="sends Ctrl-C as a POSIX signal")
def test_every_kind_of_save_is_answered_until_ctrl_c(p):
    def said_until(words):
        lines = []
        while words not in "".join(lines):
            lines.append(process.stdout.readline())
            assert lines[-1], f"no {words!r} in {''.join(lines)}"
        return " ".join("".join(lines).split())

    def save(path, text):
        p.write(".draft", text).replace(p.write(f"{path}~", "").with_name(os.path.basename(path)))

    p.table()
    save("far/away/base.yaml", f"table: t\nshocks: [{FARMS % 100}]")
    save("scenarios/s.yaml", "extends: ../far/away/base.yaml")
    p.ioflow("run")
    process = subprocess.Popen(
        [*COMMAND, "run", "--watch"],
        cwd=p.root,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: (signal.signal(signal.SIGINT, signal.SIG_DFL), signal.alarm(120)),
    )
    with process, contextlib.ExitStack() as stack:
        stack.callback(process.kill)
        said_until("1 unchanged")
        save("far/away/base.yaml", f"table: t\nshocks: [{FARMS % 200}]")
        assert "Output 152 304 152" in said_until("1 computed")
        save("scenarios/new/later.yaml", f"table: later\nshocks: [{FARMS % 1}]")
        said_until('no table "later"')
        shutil.copytree(p.root / "tables/t", p.root / "tables/later")
        said_until("1 computed, 1 unchanged")
        save("tables/t/flows.csv", TWO_SECTORS.replace("150,500", "plenty,500"))
        said_until("plenty")
        save("tables/t/flows.csv", TWO_SECTORS)
        said_until("2 unchanged")
        assert set(p.statuses("--wait", 20).values()) == {"unchanged"}
        process.send_signal(signal.SIGINT)
        said_until("Stopped watching")
        assert process.wait(20) == 0

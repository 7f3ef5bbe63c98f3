"""Whatever step fails, a result folder is the old one or the new one, whole."""

import errno
import itertools
import json
import os
import shutil
from pathlib import Path

import pytest

from ioflow.results import swap

FARMS = "{target: final_demand, sector: Agriculture, add: %s}"
STEPS = [(os, "rename"), (os, "link"), (os, "mkdir"), (shutil, "rmtree"), (Path, "write_bytes")]


class Faults:
    """Fails the nth step of a commit. A kill fails every later one too, so nothing is tidied."""

    def __init__(self, patch, nth, kill):
        self.left, self.kill, self.struck = nth, kill, False
        for owner, name in STEPS:
            patch.setattr(owner, name, self.guarded(getattr(owner, name)))

    def guarded(self, step):
        def call(*args, **keys):
            if any("staging/" in str(arg) or "ioflow-old" in str(arg) for arg in args[:2]):
                self.left -= 1
                if self.left == 0 or (self.left < 0 and self.kill):
                    self.struck = True
                    if not keys.get("ignore_errors"):
                        raise OSError(errno.ENOSPC, "No space left on device")
                    return None
            return step(*args, **keys)

        return call


@pytest.mark.parametrize("kill", [False, True])
@pytest.mark.parametrize("one_step", [False, True])
def test_a_fault_at_each_step_of_the_swap(p, monkeypatch, one_step, kill):
    if not one_step:
        monkeypatch.setattr(swap, "_exchange", lambda *_: False)
    p.table()
    p.scenario(name="other")
    for nth in itertools.count(1):
        p.run(FARMS % 1)
        notes = p.write("outputs/s/mine/notes.txt", "keep")
        p.scenario(FARMS % 2)
        with monkeypatch.context() as patch:
            faults = Faults(patch, nth, kill)
            done = p.ioflow("run", "--select", "s", code=(0, 1))
        assert done.code == 0 or "No space" in done.stderr
        p.ioflow("run", "--select", "other")  # any run recovers
        assert "not as ioflow wrote it" not in p.ioflow("show", "outputs/s").stderr
        assert p.account("output").direct.sum() in ((2,) if done.code == 0 else (1, 2))
        assert notes.read_text() == "keep"
        assert sorted(os.listdir(p.root / "outputs")) == [".ioflow", "other", "s"]
        p.ioflow("run")
        assert p.account("output").direct.sum() == 2
        if not faults.struck:
            break
    assert nth > 6


def test_a_file_of_the_users_is_never_overwritten(p):
    p.table()
    p.run(FARMS % 1)
    mine = p.write("outputs/s/multipliers.parquet", "mine")
    assert "multipliers.parquet" in p.run(FARMS % 1, analyses="[multipliers]", code=2)
    assert mine.read_text() == "mine"


def test_damaged_provenance_is_rebuilt_and_a_later_format_left_alone(p):
    p.table()
    p.run(FARMS % 1)
    record = p.provenance()
    path = p.write("outputs/s/provenance.json", "{")
    assert p.statuses() == {"s": "computed"}
    path.write_text(json.dumps(record | {"format_version": record["format_version"] + 1}))
    assert "Upgrade" in p.ioflow("run", code=2).stderr

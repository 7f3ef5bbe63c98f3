"""What a scheduled run meets: power cuts, closed pipes, full disks, links and copies."""

import os
import shutil
import subprocess

import pytest
from harness import COMMAND, TWO_SECTORS, close

import ioflow

resource = pytest.importorskip("resource")
FARMS = "{target: final_demand, sector: Agriculture, add: %s}"


def launch(p, *args, stdout=subprocess.PIPE, file_size=None):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_size, file_size))

    return subprocess.run(
        [*COMMAND, *args],
        cwd=p.root,
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "PYTHONUNBUFFERED": ""},
        preexec_fn=None if file_size is None else limit,
    )


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: bytes(len(data)), lambda data: data[:100]],
    ids=["empty", "zeroed", "cut short"],
)
def test_results_lost_in_a_power_cut_are_computed_again(trading, damage):
    trading.run(FARMS % 5, analyses="[multipliers]")
    for path in (trading.root / "outputs/s").iterdir():
        path.write_bytes(damage(path.read_bytes()))
    notes = trading.write("outputs/s/notes.txt", "")
    assert trading.statuses() == {"s": "computed"}
    close(trading.total("output").direct, 5, 1e-9)
    assert notes.exists()


def test_a_closed_pipe_changes_no_exit_code(trading):
    trading.scenario(FARMS % 1, name="good")
    trading.scenario(FARMS % "lots", name="bad")
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as gone:
        done = launch(trading, "run", stdout=gone)
        assert (done.returncode, "bad.yaml" in done.stderr) == (2, True)
        done = launch(trading, "run", "--json", "--select", "good", stdout=gone)
        assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_log(trading):
    trading.run(FARMS % 1)
    with open("/dev/full", "wb") as log:
        done = launch(trading, "run", stdout=log)
    assert done.returncode == 1
    assert done.stderr == "ioflow could not print all: No space left on device\n"


@pytest.mark.parametrize("room", [len(TWO_SECTORS) - 40, len(TWO_SECTORS) + 10])
def test_a_failed_import_can_be_repeated(p, room):
    command = ("import", p.write("download/flows.csv", TWO_SECTORS), "--to", "tables/t")
    assert launch(p, *command, file_size=room).returncode == 1
    p.ioflow(*command)
    close(p.load().output, [1000, 2000], 0)


def test_a_failed_init_can_be_repeated(p):
    assert launch(p, "init", file_size=0).returncode == 1
    p.ioflow("init")
    assert "invalid" not in p.ioflow("validate").stdout


def test_linked_folders_are_followed_once(trading):
    trading.scenario(name="own/s")
    trading.write("common/drought.yaml", "table: t\n")
    for name, target in {"team": "../common", "again": "own", "up": ".."}.items():
        (trading.root / "scenarios" / name).symlink_to(target)
    assert list(trading.statuses()) == ["own/s", "team/drought"]


def test_a_linked_table_finds_a_file_above_its_real_folder(p):
    p.write("library/t/flows.csv", TWO_SECTORS)
    p.write("library/t/table.yaml", "file: flows.csv\nsatellites: {jobs: ../jobs.csv}\n")
    p.write("library/jobs.csv", "sector,jobs\nAgriculture,100\nManufacturing,200\n")
    (p.root / "tables").mkdir()
    (p.root / "tables/t").symlink_to("../library/t")
    p.run()
    close(p.account("jobs").base, [100, 200], 0)


def test_a_linked_result_is_read_but_not_replaced(trading):
    trading.run(FARMS % 1)
    (trading.root / "outputs/s").rename(trading.root / "kept")
    (trading.root / "outputs/s").symlink_to("../kept")
    assert set(ioflow.read_results(trading.root / "outputs").scenario) == {"s"}
    assert "link" in trading.run(FARMS % 2, code=2)


def test_two_scenarios_of_one_name_in_separate_runs(trading):
    trading.write("north/plan.yaml", f"table: t\nshocks: [{FARMS % 1}]\n")
    trading.write("south/plan.yaml", f"table: t\nshocks: [{FARMS % 2}]\n")
    trading.ioflow("run", "north")
    assert "north/plan.yaml" in trading.ioflow("run", "south", code=2).stderr
    trading.ioflow("run", "south", "--force")
    close(trading.total("output", name="plan").direct, 2, 0)


@pytest.mark.parametrize("copy", ["s (conflicted copy)", "backup/s"])
def test_a_copy_of_a_result_does_not_count_twice(trading, copy):
    trading.run(FARMS % 1)
    shutil.copytree(trading.root / "outputs/s", trading.root / "outputs" / copy)
    with pytest.warns(UserWarning, match="is a copy"):
        totals = ioflow.read_results(trading.root / "outputs", "totals")
    assert len(totals) == len(trading.read("totals"))


def test_a_file_named_in_an_old_code_page(trading):
    trading.scenario(name="other")
    trading.scenario(name=os.fsdecode("Köln".encode("cp1252")))
    assert trading.statuses(code=2) == {"K?ln": "invalid", "other": "computed"}

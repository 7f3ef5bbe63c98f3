"""Provenance, warnings and errors as data."""

import json

import pytest

import ioflow

TOO_LARGE = "{target: final_demand, sector: S1, add: -500}"


@pytest.fixture
def warned(p):
    """A table that sells more than it makes, with a scenario that has been run."""
    p.table(
        "sector,S1,S2,Households,Total output\nS1,10,20,90,100\nS2,30,10,60,100\nWages,60,70,,\n"
    )
    p.run(TOO_LARGE)
    return p


def rewrite(p, record):
    (p.root / "outputs/s/provenance.json").write_text(json.dumps(record))


def coded(record):
    return dict(zip(record["warnings"], record["warning_codes"], strict=True))


def test_a_warning_keeps_its_code_wherever_it_is_repeated(warned):
    first = coded(warned.provenance())
    assert len(set(first.values())) > 1
    assert all(first.values())
    for command in (["run"], ["validate"], ["show", "s"], ["run", "--force"]):
        again = coded(warned.json(*command)["scenarios"][0])
        assert again
        assert again.items() <= first.items()
    assert warned.provenance()["stages"][0]["status"] == "cached"
    with pytest.warns(UserWarning, match="S1"):
        result = ioflow.solve(
            warned.load(), {"target": "final_demand", "sector": "S1", "add": -500}
        )
    assert result.warning_codes == list(first.values())


def test_a_refresh_keeps_unknown_keys_and_adds_none(warned):
    record = warned.provenance() | {"reviewed_by": "Ana"}
    record["accounts"]["later"] = [1]
    del record["warning_codes"], record["roles"]
    rewrite(warned, record)
    warned.scenario(TOO_LARGE, description="A closure")
    (outcome,) = warned.json("run")["scenarios"]
    assert outcome["reason"] == "provenance refreshed"
    assert set(coded(outcome).values()) == {None}
    refreshed = warned.provenance()
    assert refreshed["scenario"]["description"] == "A closure"
    assert refreshed | {key: record[key] for key in ("scenario", "inputs")} == record


@pytest.mark.parametrize("damage", [{"warnings": [1]}, {"table": {}}, {"solver": None}])
def test_provenance_of_the_wrong_shape_is_computed_again(warned, damage):
    rewrite(warned, warned.provenance() | damage)
    assert warned.json("run")["scenarios"][0]["reason"] == "its provenance is damaged"


def test_an_error_keeps_its_file_and_line(p):
    p.table()
    file = p.scenario("{target: final_demand, sector: Nothing, add: 1}")
    with pytest.warns(UserWarning, match="s is invalid"):
        (outcome,) = ioflow.run(file, p.root / "outputs").scenarios
    (problem,) = outcome.problems
    assert (problem.place.file, problem.place.line) == (file, 3)
    assert outcome.errors == (str(problem),)

"""Warnings' codes, `accept`, and how often a table's warnings are printed."""

import ast
import re
import warnings

import pytest
from harness import ROOT, TWO_SECTORS

import ioflow
from ioflow.config.accept import warning_codes

GAP = TWO_SECTORS.replace("Other payments,350", "Other payments,300")
ADDED = "value_added: [Labor, Other payments]\n"
MORE = "{target: final_demand, sector: Agriculture, add: 10}"
NOTHING = "{target: final_demand, sector: Agriculture, add: 0}"


def codes_in_source():
    for path in (ROOT / "ioflow").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        for call in ast.walk(ast.parse(text)) if re.search(r"warn\(|Warning\(", text) else ():
            name = isinstance(call, ast.Call) and getattr(call.func, "id", "")
            if name in ("warn", "CodedWarning") and call.args:
                code = getattr(call.args[0], "value", None)
                assert isinstance(code, str) or name != "warn", f"{path}: write the code out"
                if isinstance(code, str):
                    yield code


def test_every_code_is_listed_and_in_the_manual():
    used = set(codes_in_source())
    manual = (ROOT / "docs/warnings.md").read_text(encoding="utf-8")
    for where, listed in {
        "ioflow/config/warning_codes.txt, one to a line": set(warning_codes()),
        "docs/warnings.md, as | `code` | Meaning. |": set(re.findall(r"(?m)^\| `(.+?)` ", manual)),
    }.items():
        assert not used - listed, f"add {sorted(used - listed)} to {where}"
        assert not listed - used, f"nothing warns of {sorted(listed - used)}, which is in {where}"
    assert all(re.fullmatch(r"[a-z]+(-[a-z]+)+", code) for code in used)


def test_a_tables_warning_is_printed_once_and_then_counted(p):
    p.table(GAP, ADDED)
    p.scenario(MORE)
    assert "Unallocated" in p.ioflow("validate").stderr
    assert re.search(r"warning: s: \[table-gap\] .*Unallocated", p.run(MORE))
    later = [("run",), ("run", "--force"), ("validate",), ("show", "outputs/s")]
    for command in (*later, ("export", "t", "--to", "t.csv")):
        said = p.ioflow(*command).stderr
        assert "table t has 1 warning, [table-gap]" in said
        assert "Unallocated" not in said
    assert "Unallocated" in p.ioflow("inspect", "t").stderr
    p.table(GAP, ADDED, name="other")
    assert "Unallocated" in p.run(MORE, table="other")
    p.table(GAP.replace("payments,300", "payments,290"), ADDED)
    assert "Unallocated" in p.run(MORE)


def test_accepting_computes_nothing_loses_nothing_and_can_be_undone(p):
    p.table(GAP, ADDED)
    codes = ["table-gap", "shock-changes-nothing"]
    assert p.run(NOTHING, accept=codes) == ""
    assert p.ioflow("show", "outputs/s").stderr == p.ioflow("validate").stderr == ""
    assert p.provenance()["warning_codes"] == codes
    p.scenario(NOTHING)
    done = p.ioflow("run")
    assert "1 unchanged" in done.stdout
    assert "Unallocated" in done.stderr
    assert "[shock-changes-nothing]" in p.ioflow("show", "outputs/s").stderr
    p.table(GAP, f"{ADDED}accept: {codes}")
    assert p.ioflow("run").stderr == p.ioflow("inspect", "t").stderr == ""
    (outcome,) = p.json("run")["scenarios"]
    assert (outcome["status"], outcome["warning_codes"]) == ("unchanged", codes)
    assert p.json("inspect", "t")["warning_codes"] == ["table-gap"]
    p.ioflow("verify", "outputs")


def test_one_scenario_does_not_accept_for_another(p):
    p.table()
    p.scenario(NOTHING, name="a", accept="shock-changes-nothing")
    p.scenario(NOTHING, name="b")
    assert "warning: b: [shock-changes-nothing]" in p.ioflow("run").stderr
    assert "[shock-changes-nothing]" in p.ioflow("show", "outputs").stderr


def test_python_gives_no_accepted_warning_and_keeps_it(p):
    p.table(GAP, f"{ADDED}accept: table-gap")
    nothing = {"target": "final_demand", "add": 0}
    with warnings.catch_warnings(action="error"):
        result = ioflow.solve(p.load(), nothing, accept=["shock-changes-nothing"])
    assert result.warning_codes == ["table-gap", "shock-changes-nothing"]
    with pytest.warns(UserWarning, match=r"\[shock-changes-nothing\]"):
        ioflow.solve(p.load(), nothing)


def test_a_code_that_would_silence_nothing_is_refused(p):
    p.table()
    assert 'Did you mean "table-gap"' in p.run(MORE, accept="[table-gaps]", code=2)
    assert "cannot be accepted" in p.run(MORE, accept="result-outdated", code=2)


def test_an_error_names_its_scenario_unless_its_file_does(p):
    p.table(manifest="yeer: 2020")
    assert "(in t)" in p.run(MORE, name="t", code=2)
    p.table()
    assert "(in " not in p.run(MORE, name="t", modle="open", code=2)

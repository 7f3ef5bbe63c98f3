"""Scenario files and manifests: their errors, their limits, and anything at all."""

import jsonschema
import pytest
import yaml
from harness import HOUSEHOLDS, ROOT, close
from hypothesis import given, settings
from hypothesis import strategies as st

FARMS = "{target: final_demand, sector: Agriculture, add: %s}"


def test_every_problem_is_reported_at_once(p):
    p.table()
    p.scenario(
        FARMS % "lots",
        "{target: final_demand, sector: Agricultre, add: 1}",
        "{target: coefficient, input: Stel, percent: 1}",
        satellites="[watr]",
        analyses="[multiplers]",
    )
    said = p.ioflow("validate", code=2).stderr
    for line, word in enumerate(["watr", "multiplers", None, "lots", "Agricultre", "Stel"], 2):
        assert not word or any(f"s.yaml:{line}:" in x and word in x for x in said.splitlines()), (
            said
        )
    assert 'Did you mean "multipliers"?' in said
    assert not (p.root / "outputs").exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("table: t\nshocks:\n\t- 1\n", "tabs"),
        (f"table: t\nshocks: [{FARMS % '1,000'}]\n", "1000"),
        (f"table: t\nshocks: [{FARMS % '5%'}]\n", "percent sign"),
        (f"table: t\nshocks: [{FARMS % '$size'}]\n", "sweep"),
        (f"table: t\nsweep: {{size: [1], sise: [2]}}\nshocks: [{FARMS % '$size'}]\n", "sise"),
        (f"table: t\nsweep: {{size: [1, 1]}}\nshocks: [{FARMS % '$size'}]\n", "twice"),
        (f"table: t\nsweep: {{size: [500, 1,200]}}\nshocks: [{FARMS % '$size'}]\n", "1200"),
        ("table: t\n---\ntable: t\n", "second document"),
        ("table: !!python/name:os.system t\n", "tag"),
        ("table: tt\n", 'Did you mean "t"'),
        ("name: con\ntable: t\n", "folder"),
        ("", "keys"),
        ("a: " + "[" * 100_000, "50 levels"),
        ("#" * 10_000_001, "10 MB"),
        (
            "a0: &a0 [x, x]\n"
            + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40)),
            "10 MB",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(p, text, words):
    p.table()
    p.write("scenarios/s.yaml", text.encode())
    assert words in p.ioflow("run", code=2).stderr


def test_extends_merges_mappings_and_keeps_paths(p):
    p.table()
    p.write("scenarios/base/spend.csv", "Target;Sector;Add\n;;\nFinal demand; agriculture ;1,5\n")
    p.scenario(
        "{file: spend.csv}",
        name="base/_a",
        model=f"{{type: household-closed, {HOUSEHOLDS.strip()}}}",
    )
    p.write(
        "scenarios/s.yaml", "extends: base/_a.yaml\nmodel: {households: {total_income: 2000}}\n"
    )
    p.ioflow("run")
    close(p.account("output").direct, [1.5, 0], 0)
    close(p.account("household_income").base, [2000], 0)


def test_a_sweep_from_a_sheet(p):
    p.table()
    p.write("scenarios/points.csv", "Where;size\nAgriculture;1,5\nManufacturing;-2\n")
    p.run('{target: final_demand, add: {$where: "${size}"}}', sweep="points.csv")
    totals = p.account("output", file="totals", name="s/where-Agriculture_size-1.5").iloc[0]
    assert (totals.param_where, totals.param_size, totals.direct) == ("Agriculture", 1.5, 1.5)


def test_the_schemas_accept_the_examples(p):
    for kind, pattern in (("scenario", "scenarios/**/*.yaml"), ("table", "tables/*/table.yaml")):
        schema = jsonschema.Draft202012Validator(yaml.safe_load(p.ioflow("schema", kind).stdout))
        for path in ROOT.glob(pattern):
            schema.validate(yaml.safe_load(path.read_bytes()))
        assert not schema.is_valid({"tabel": "x"})


WORDS = [
    "table",
    "t",
    "model",
    "type",
    "open",
    "price",
    "ghosh",
    "household-closed",
    "shocks",
    "target",
    "final_demand",
    "output",
    "coefficient",
    "sector",
    "Agriculture",
    "add",
    "set",
    "percent",
    "1",
    "-1",
    "1e308",
    "0",
    "$a",
    "sweep",
    "a",
    "extends",
    "file",
    "flows.csv",
    "analyses",
    "paths",
    "rounds",
    "count",
    "satellites",
    "name",
    "households",
    "income",
    "spending",
    "total_income",
    "Labor",
    "Households",
    "flows",
    "B2:C3",
    "labels",
    "A",
    "steps",
    "from",
    "aggregate",
    "domestic",
    "matrix",
    "kind",
    "physical",
    "units",
    "exclude",
    "*",
    "values",
    "coefficients",
    "use",
    "supply",
    "matrices",
    "format",
    "spread",
    "even",
    "input",
    ".",
    "~",
    "primary_inputs",
    "4",
    "skip",
    "select",
    "balance",
    "symmetric",
    "D",
    "description",
]
VALUES = st.recursive(
    st.sampled_from([*WORDS, ""]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=3)
    ),
    max_leaves=8,
)
KEYS = st.dictionaries(st.sampled_from(WORDS), VALUES, max_size=2)


@settings(max_examples=settings().max_examples * 12)
@given(KEYS, KEYS, KEYS, st.integers(0, 2))
def test_any_structure_gets_a_result_or_a_clear_error(p, top, shock, manifest, where):
    p = p.fresh()
    p.table()
    p.write(
        "tables/t/table.yaml",
        yaml.safe_dump({"file": "flows.csv"} | (manifest if where == 0 else {})),
    )
    shocks = [{"target": "final_demand", "percent": 1} | (shock if where == 1 else {})]
    p.write(
        "scenarios/s.yaml",
        yaml.safe_dump({"table": "t", "shocks": shocks} | (top if where == 2 else {})),
    )
    done = p.ioflow("run", code=(0, 1, 2))
    assert done.code == 0 or done.stderr


@settings(max_examples=settings().max_examples * 8)
@given(st.binary(max_size=40) | st.text("ab:-[]{}&*!|>'\"%@ \n?#<", max_size=30).map(str.encode))
def test_any_bytes_get_a_clear_error(p, data):
    p.write("scenarios/s.yaml", data)
    assert "s.yaml" in p.ioflow("validate", code=2).stderr


def test_shocks_that_reach_further_than_they_seem(p):
    p.table()
    p.write(
        "scenarios/x.csv",
        "target,sector,percent,note\nfinal_demand,Agriculture,5,a\nfinal_demand,,5,\n",
    )
    assert "row 3 has no sector" in p.run("{file: x.csv}")
    p.scenario(FARMS % 500, name="_base")
    assert "on top of" in p.run(FARMS % "$n", extends="_base.yaml", sweep="{n: [1]}")

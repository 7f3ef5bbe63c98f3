"""Each target takes its own keys, and says whose the others are."""

from ioflow.config.json_schemas import json_schema
from ioflow.config.shocks import SHOCK_SCHEMAS


def test_the_problems_of_every_shock_are_reported_together(p):
    p.table()
    said = p.run(
        "{target: output, sector: Agriculture, category: Households, add: 1}",
        "{target: final_demnd, category: Households, add: lots}",
        "{target: output, catgory: Households, add: 1}",
        "{target: Final demand, sector: Agricultre, add: 1}",
        code=2,
    )
    assert "`category` is for final_demand or tax or sourcing shocks" in said
    assert 'Did you mean "final_demand"?' in said
    assert '"lots" is not a number' in said
    assert 'Did you mean "category"?' in said
    assert "To search: ioflow inspect t --find agricu" in said


def test_an_editor_is_offered_the_keys_of_each_target():
    parts = (part.get("properties", {}) for part in json_schema("scenario")["$defs"].values())
    offered = {keys["target"]["const"]: set(keys) for keys in parts if "target" in keys}
    assert set(offered) == set(SHOCK_SCHEMAS)
    assert {"add", "in", "unit", "each_year"} <= offered["output"]
    assert offered["final_demand"] - offered["output"] >= {"category", "margins"}

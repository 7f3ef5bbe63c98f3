"""`cases`: a sweep whose points have names."""

import pytest
from harness import close
from open_economy import L

import ioflow

SIZED = "{target: final_demand, sector: Agriculture, add: $size}"
TWO = "{Low: {size: 20}, High: {size: 60}}"


def test_each_case_has_its_folder_its_name_and_its_parameters(trading):
    cases = "{2030: {size: 20}, 'High: 50/50': {size: 60}}"
    assert trading.run(SIZED, cases=cases, description="In the $case case?") == ""
    for folder, case, size in ("2030", "2030", 20), ("High- 50-50", "High: 50/50", 60):
        total = trading.total("output", name=f"s/{folder}")
        assert (total.param_case, total.param_size) == (case, size)
        close(total.change, size * L[:, 0].sum(), 1e-9)
    assert trading.provenance("s/2030")["scenario"]["description"] == "In the 2030 case?"
    trading.ioflow("verify", "outputs")


def test_cases_keep_the_order_written_even_when_nothing_is_computed_again(trading):
    for order in ["Wet", "Dry"], ["Dry", "Wet"]:
        trading.run(SIZED, cases="{" + ", ".join(f"{case}: {{size: 1}}" for case in order) + "}")
        shown = trading.json("show", "outputs")["scenarios"]
        assert [result["parameters"]["case"] for result in shown] == order


def test_a_childs_cases_replace_its_parents(trading):
    trading.scenario(SIZED, name="_parent", cases=TWO)
    trading.scenario(extends="_parent.yaml", cases="{Only: {size: 5}}")
    assert trading.statuses() == {"s/Only": "computed"}


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"cases": TWO, "sweep": "{size: [1, 2]}"}, "does not go with `sweep`"),
        ({"cases": "{Low: {size: 1}, High: {size: 2, days: 3}}"}, 'case "Low" has no "days"'),
        ({"cases": "{Low: {size: 1, days: 3}}"}, "nothing uses"),
        ({"cases": "{Low: {size: 1, case: 3}}"}, "the case's own name"),
        ({"cases": "{Low: {size: 1}, LOW: {size: 2}}"}, "two cases have the folder"),
        ({"cases": "{..: {size: 1}}"}, "cannot be the name"),
        ({"cases": "[Low, High]"}, "each case's name"),
    ],
)
def test_bad_cases_are_refused(trading, keys, said):
    assert said in trading.run(SIZED, code=2, **keys)


def test_solve_takes_no_cases(trading):
    with pytest.raises(ioflow.IoflowError, match="takes no `cases`"):
        ioflow.solve(trading.load(), cases={"Low": {"size": 1}})

"""The engine runs with no folder, lock or cache."""

import numpy as np
import pytest
from economies import Economy
from harness import close

from ioflow.config.tables import find_table
from ioflow.errors import InputError
from ioflow.pipeline.core import Engine
from ioflow.pipeline.tables import load


@pytest.mark.filterwarnings("ignore")
def test_a_table_and_a_scenario_give_columns_and_write_nothing(p):
    economy = Economy.random(3, 5)
    economy.write(p)
    before = sorted(p.root.rglob("*"))
    engine = Engine(load(find_table(p.root / "tables/t")), "t", "key")
    for amount, status in ((1, "ran"), (7, "reused")):
        shock = {"target": "final_demand", "sector": "S2", "add": amount}
        computed = engine.compute(engine.plan({"shocks": [shock]}))
        change = np.asarray(computed.files["results.parquet"]["change"])
        close(change[:5], amount * economy.inverse[:, 2], 1e-12)
        assert {s["stage"]: s["status"] for s in computed.facts["stages"]}["coefficients"] == status
    with pytest.raises(InputError, match="Nothing"):
        engine.compute(engine.plan({"shocks": [{**shock, "sector": "Nothing"}]}))
    assert sorted(p.root.rglob("*")) == before

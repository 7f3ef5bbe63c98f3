"""Analyses where the table or the shocks are awkward."""

import numpy as np
import pytest
from harness import close

HALVED = "{target: coefficient, sector: Manufacturing, input: Agriculture, percent: -50}"


def test_footprints_scale_own_amounts_with_their_column(trading):
    trading.run("{target: final_demand, percent: 10}", analyses="[footprints]")
    found = trading.account("carbon", file="footprints")
    close([found.base.sum(), found.value.sum()], [450, 495], 1e-9)
    assert "Unallocated" not in set(found.category)


@pytest.mark.parametrize("shocks", [[], ["{target: coefficient, input: A, percent: -50}"]])
def test_footprints_lose_no_rounding_gap_and_no_idle_sector(p, shocks):
    rounded = """\
        sector,A,B,C,Homes,Total output
        A,1,5,0,3,10
        B,2,1,0,17,20
        C,0,0,0,0,0
        Wages,7,14,0,,
    """
    p.table(rounded, "satellites: {carbon: carbon.csv}", carbon="item,A,B,C\nCO2,80,300,5\n")
    p.run(*shocks, analyses="[footprints]")
    found = p.account("carbon", file="footprints")
    close([found.base.sum(), found.value.sum()], [385, p.total("carbon").value], 1e-9)
    homes = np.linalg.solve(np.eye(2) - [[0.1, 0.25], [0.2, 0.05]], [3, 17])
    close(found[found.category == "Homes"].base.sum(), homes @ [8, 15], 1e-9)

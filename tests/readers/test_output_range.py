"""Output that is given as a range of cells."""

import pytest
from harness import close

BOOK = ",A,B,Final\nA,10,20,60\nB,30,10,150\n\nAcross,100,200\n\nA,100\nB,200\n"


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("cells", ["B5:C5", "B7:B8"])
def test_output_may_stand_apart_from_the_flows(p, cells):
    p.table(BOOK, f"flows: B2:C3\nlabels: A\nfinal_demand: {{Final: D}}\noutput: {cells}\n")
    close(p.load().output, [100, 200], 0)

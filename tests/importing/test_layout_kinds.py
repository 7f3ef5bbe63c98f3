"""Each of the harder kinds of layout is read, in whatever style an office prints it."""

import os

import layout_kinds
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SEEDS = range(int(os.environ.get("IOFLOW_EXAMPLES", 2)))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", layout_kinds.KINDS, ids=lambda kind: kind.__name__)
def test_the_economy_comes_back_as_itself(p, kind, seed):
    case = kind(layout_kinds.Office(seed))
    p.ioflow("import", *case.save(p.root), "--to", "tables/t", *case.options)
    assert case.faults(p.load()) == []

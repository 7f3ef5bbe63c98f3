"""Each of the harder kinds of layout is read, in whatever style an office prints it."""

import os

import layout_kinds
import pytest
import yaml

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SEEDS = range(int(os.environ.get("IOFLOW_EXAMPLES", 2)))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", layout_kinds.KINDS, ids=lambda kind: kind.__name__)
def test_the_economy_comes_back_as_itself(p, kind, seed):
    case = kind(layout_kinds.Office(seed))
    p.ioflow("import", *case.save(p.root), "--to", "tables/t", *case.options)
    manifest = yaml.safe_load((p.root / "tables/t/table.yaml").read_text("utf-8"))
    assert case.faults(p.load(), manifest) == []


def test_unknown_columns_of_supply_are_not_all_imports_and_are_named(p):
    office = layout_kinds.Office(3)
    office.words |= {"imports": "Qa", "margins": "Qb", "product_taxes": "Qc"}
    supply, use = office.supply_and_use()
    said = p.ioflow("import", *office.book([supply, use]).save(p.root), "--to", "tables/t").stderr
    assert "under `product_taxes`" in " ".join(said.split())
    imports, _, taxes = supply.figures[:, -3:].sum(axis=0)
    taken_off = -p.load().final_demand.sum()
    assert taken_off[["Imports", "Taxes on products"]].tolist() == pytest.approx(
        [imports, taxes], 1e-3
    )

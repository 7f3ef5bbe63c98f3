"""However an economy is printed, it comes back as itself or as a question, never as another."""

import os

import layouts
import numpy as np
import pytest
import yaml
from harness import close

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def imports(p, printer):
    """Whether import answered. If it did, it must be right."""
    sheets, options, truth = printer.book()
    path = layouts.save(sheets, p.root / "book.xlsx")
    if p.ioflow("import", path, "--to", "tables/t", *options, code=(0, 2)).code:
        return False
    table, manifest = p.load(), yaml.safe_load((p.root / "tables/t/table.yaml").read_text("utf-8"))
    close(table.flows, truth.flows, 0.006)
    close(table.output, truth.output, 0.1)
    close(table.primary_inputs.loc[manifest["value_added"]].sum().sum(), truth.value_added, 0.5)
    close(table.primary_inputs.loc[manifest["roles"]["wages"]].sum().sum(), truth.wages, 0.5)
    spending = np.atleast_1d(manifest["households"]["spending"])
    close(table.final_demand[spending].sum().sum(), truth.households, 0.5)
    assert (manifest["year"], manifest["unit"]) == (2019, "EUR million")
    return True


@pytest.mark.parametrize("feature", layouts.FEATURES)
def test_each_feature_alone_is_read(p, feature):
    assert imports(p, layouts.Printer(1, {feature, "codes"}))


@pytest.mark.parametrize("seed", range(int(os.environ.get("IOFLOW_EXAMPLES", 30))))
def test_features_at_random_give_the_table_or_a_question(p, seed):
    printer = layouts.printed(seed)
    answered = imports(p, printer)
    assert answered or len(printer.features) > 3, printer.features


def test_the_suggested_domestic_step_runs_as_written(p):
    assert imports(p, layouts.Printer(2, {"positive imports", "totals"}))
    assert "flows include imports" in p.run()
    manifest = p.root / "tables/t/table.yaml"
    manifest.write_text(manifest.read_text().replace("# steps:", "steps:"))
    assert "import" not in p.run()


@pytest.mark.parametrize(
    ("last_product", "subtotal"),
    [("Scrap, used and secondhand goods", None), ("Repairs", "Subtotal for own use")],
)
def test_no_product_or_industry_is_left_out_of_supply_and_use(p, last_product, subtotal):
    sheets, supply, use = layouts.supply_and_use(0, last_product, subtotal)
    p.ioflow("import", layouts.save(sheets, p.root / "book.xlsx"), "--to", "tables/t")
    close(p.load().supply, supply, 0.001)
    close(p.load().flows, use, 0.001)


def test_industries_beyond_a_subtotal_are_never_final_demand(p):
    sheets, supply, _ = layouts.supply_and_use(0, "Repairs", "Xs")
    path = layouts.save(sheets, p.root / "book.xlsx")
    assert p.ioflow("import", path, "--to", "tables/t", code=(0, 2)).code or (
        p.load().supply.shape == supply.shape
    )

"""Value added in trade, against its formulas with whole inverses."""

import numpy as np
import pandas as pd
import pytest
from harness import close
from trading_regions import coefficients, random_world

import ioflow
from ioflow.solver import method_choice
from ioflow.solver.method_choice import Method

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FOUR = [
    f"{of}_{kind}" for of in ("domestic", "foreign") for kind in ("value_added", "double_counted")
]
IN_FULL = [{"trade": {"by": ["importer", "sector"]}}]


def by_the_formulas(a, y):
    labels, a = a.index, a.to_numpy()
    region, everywhere = labels.get_level_values(0), np.ones(len(a), bool)

    def inverse(inside):
        return np.linalg.inv(np.eye(inside.sum()) - a[inside][:, inside])

    def bought(name):
        return y[name, "Homes"].to_numpy() + (region == name) * y["", "Stocks"].to_numpy()

    b, v, found = inverse(everywhere), 1 - a.sum(axis=0), {}
    for exporter in region.unique():
        s, o = region == exporter, region != exporter
        own, foreign = v[s] @ inverse(s), v[o] @ inverse(o) @ a[o][:, s] @ inverse(s)
        for importer in region[o].unique():
            r, final = region == importer, bought(importer)
            exports = a[s][:, r] @ (b @ y.to_numpy().sum(axis=1))[r] + final[s]
            reflected = own * (a[s][:, r] @ (b @ bought(exporter))[r])
            absorbed = own * (final[s] + a[s][:, r] @ inverse(r) @ final[r])
            figures = {
                "exports": exports,
                "domestic_value_added": own * exports,
                "domestic_double_counted": (v[s] @ b[s][:, s] - own) * exports,
                "foreign_value_added": foreign * exports,
                "foreign_double_counted": (v[o] @ b[o][:, s] - foreign) * exports,
                "reflected": reflected,
                "absorbed_abroad": own * exports - reflected,
                "absorbed_by_importer": absorbed,
                "gvc_forward": own * exports - absorbed,
                "gvc_backward": exports - own * exports,
            }
            found[exporter, importer] = pd.DataFrame(figures, labels[s].get_level_values(1))
    return pd.concat(found, names=["exporter", "importer", "sector"])


def assert_same(found, expected):
    found = found.set_index(expected.index.names)
    assert len(found) == len(expected)
    close(found.loc[expected.index, expected.columns], expected, 1e-8)
    close(found[FOUR].sum(axis=1), found.exports, 1e-8)


@pytest.mark.parametrize("by", [[], ["importer"], ["sector"], ["sector", "importer"]])
@pytest.mark.parametrize("seed", range(3))
def test_any_keys_give_the_formulas(seed, by):
    z, y = random_world(seed)
    found = ioflow.solve(ioflow.make_table(z, y), analyses=[{"trade": {"by": by}}])
    expected = by_the_formulas(coefficients(z, y), y).groupby(["exporter", *by]).sum()
    assert_same(found.analyses["trade"], expected)


@pytest.mark.parametrize("method", [Method.LU, Method.KRYLOV, Method.MIXED_KRYLOV])
def test_it_is_of_the_economy_after_its_shocks_by_any_method(method, monkeypatch):
    monkeypatch.setattr(method_choice, "choose_methods", lambda *_: [method])
    z, y = random_world(4)
    table, a = ioflow.make_table(z, y), coefficients(z, y)
    (seller, product), (buyer, sector) = z.index[3], z.index[1]
    cell = {"input_region": seller, "input": product, "region": buyer, "sector": sector}
    shocks = [
        {"target": "coefficient", **cell, "percent": 50},
        {"target": "final_demand", "buyer": "R1", "category": "Homes", "percent": 20},
    ]
    a.iloc[3, 1] *= 1.5
    y["R1", "Homes"] *= 1.2
    found = ioflow.solve(table, shocks, analyses=IN_FULL).analyses["trade"]
    assert_same(found, by_the_formulas(a, y))


def test_a_region_that_only_buys_is_an_importer_and_gets_a_warning():
    z, y = random_world(0)
    y = y.rename(columns={"R0": "Elsewhere"})
    result = ioflow.solve(ioflow.make_table(z, y), analyses=[{"trade": {"by": "importer"}}])
    found = result.analyses["trade"]
    close(found.query("importer == 'Elsewhere'").exports.sum(), y["Elsewhere"].sum().sum(), 1e-9)
    assert "Elsewhere" not in set(found.exporter)
    (said,) = [text for text in result.warnings if "`aggregate`" in text]
    assert "no final users in" in said
    assert all(name in said for name in ("R0", "Elsewhere"))


def test_trade_with_the_world_outside_the_table_gets_a_warning(p):
    z, y = random_world(0)
    table = ioflow.make_table(z, y.rename(columns={"Homes": "Exports"}))
    assert any(
        "from elsewhere" in text for text in ioflow.solve(table, analyses=["trade"]).warnings
    )


def test_it_follows_the_price_year_and_its_shares_do_not(p):
    z, y = random_world(1)
    p.table(pd.concat([z, y], axis=1).sort_index().to_csv(), "year: 2020\nunit: EUR million")
    p.write("scenarios/prices.csv", "year,index\n2020,100\n2024,125\n")
    p.run(analyses="[trade]", price_year=2024, deflator="prices.csv")
    expected = 1.25 * by_the_formulas(coefficients(z, y), y).groupby("exporter").sum()
    assert_same(p.read("trade"), expected)
    shown = p.ioflow("show", "outputs/s").stdout
    largest = expected.loc[expected.exports.idxmax()]
    assert f"{largest.domestic_value_added / largest.exports:.1%}" in shown


@pytest.mark.parametrize(
    ("shocks", "options", "said"),
    [
        ([{"target": "output", "region": "R0", "percent": 1}], {}, "fixed output"),
        ([], {"region": "R9"}, "R9"),
        ([], {"by": "exporter"}, "importer"),
    ],
)
def test_refusals(shocks, options, said):
    with pytest.raises(ioflow.IoflowError, match=said):
        ioflow.solve(ioflow.make_table(*random_world(0)), shocks, analyses=[{"trade": options}])

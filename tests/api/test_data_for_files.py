"""Frames, series and mappings where a file is named give what that file would."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from harness import PAIR, close
from notebooks import MORE, change, table
from open_economy import A, L

import ioflow

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
INDEX = pd.Series({2020: 100, 2024: 125})
LISTED = pd.DataFrame({"year": [2019, 2020, 2024], "index": [90, 100, 125]})
BY_SECTOR = pd.DataFrame({"Manufacturing": [100, 200], "Agriculture": [100, 125]}, [2020, 2024])
DATED = INDEX.set_axis(pd.to_datetime(["2020", "2024"]))


@pytest.mark.parametrize(
    "deflator",
    [
        INDEX,
        INDEX.to_dict(),
        LISTED,
        LISTED.query("year > 2019"),
        LISTED.to_dict("list"),
        BY_SECTOR,
        DATED,
        {"file": BY_SECTOR, "column": "Agriculture"},
    ],
)
def test_a_deflator_in_any_shape(deflator):
    result = ioflow.solve(table(), MORE | {"year": 2024, "deflator": deflator})
    close(change(result), 80 * L[:, 0], 1e-9)


def test_a_frame_of_shocks_with_empty_cells_a_filter_and_an_index():
    rows = pd.DataFrame(
        {
            "target": "final_demand",
            "sector": [*PAIR, PAIR[0]],
            "add": [5, 20, None],
            "percent": [None, None, 10],
        }
    )
    for shocks in (rows[1:], rows[1:].set_index("sector"), [rows[1:2], rows[2:]]):
        close(change(ioflow.solve(table(), shocks)), L @ [35, 20], 1e-9)
    with pytest.raises(
        ioflow.IoflowError, match=r'shocks, cell A2: "Agriculture" is under no heading'
    ):
        ioflow.solve(table(), pd.DataFrame({"target": "final_demand", "add": [1, 2]}, PAIR))


def test_margins_by_product():
    shares = {"Agriculture": {"Manufacturing": 0.2, "taxes": 0.1}}
    for margins in (shares, pd.DataFrame(shares).T):
        close(change(ioflow.solve(table(), MORE | {"margins": margins})), L @ [70, 20], 1e-9)


def test_margins_with_products_in_the_columns_get_a_warning():
    margins = pd.DataFrame({"Manufacturing": [0.2]}, index=["Agriculture"])
    assert ioflow.solve(table(), MORE | {"margins": margins}).warnings == []
    (said,) = ioflow.solve(table(), MORE | {"margins": margins.to_dict()}).warnings
    assert 'a column for "Agriculture" and no row' in said


@pytest.mark.parametrize(
    "groups",
    [
        dict.fromkeys(PAIR, "Goods"),
        {"Goods": PAIR},
        {"sectors": pd.Series("Goods", PAIR)},
        pd.DataFrame({"sector": PAIR, "group": "Goods"}),
    ],
)
def test_groups_in_any_shape(groups):
    assert table().derive({"aggregate": groups}).flows.to_dict() == {"Goods": {"Goods": 950}}


def test_steps_satellites_and_import_matrices_read_a_frame_as_its_file(tmp_path):
    totals = pd.DataFrame({"row_total": [700, 330], "column_total": [380, 650]}, PAIR)
    groups = pd.DataFrame({"Poor": [30, 100], "Rich": [20, 300]}, PAIR)
    imports = pd.DataFrame([[10, 20, 5], [30, 40, 5]], PAIR, [*PAIR, "Households"])
    codes = pd.DataFrame({"code": [11, 31, 32], "sector": [*PAIR, PAIR[1]]}).set_index("code")
    water = pd.DataFrame({"Water": [1.5, 2, 3]}, pd.Index([11, 31, 32], name="code"))

    def built(given):
        satellites = {
            "water": {"file": given(water), "concordance": given(codes)},
            "stress": {"of": "water", "factors": given(pd.DataFrame({"factor": [2]}, ["Water"]))},
        }
        steps = [
            {"balance": given(totals)},
            {
                "regionalize": {
                    "file": given(pd.Series([50, 400], PAIR, name="x")),
                    "measure": "output",
                }
            },
            {"split": {"category": "Households", "file": given(groups)}},
        ]
        made = table(satellites=satellites, import_matrices={"Imports": given(imports)})
        close(made.satellites["stress"], [[3, 10]], 1e-12)
        return ioflow.solve(made.derive(*steps), MORE | {"local_share": "table"}).results

    def saved(frame):
        frame.to_csv(path := tmp_path / f"{len(list(tmp_path.iterdir()))}.csv")
        return path

    pd.testing.assert_frame_equal(built(lambda frame: frame), built(saved))


def test_a_derived_table_is_edited_apart_from_its_parent():
    parent = table()
    child = parent.derive()
    child.flows.iloc[0, 1] = 0
    close(parent.coefficients, A, 1e-12)
    close(child.inverse, np.linalg.inv(np.eye(2) - A * [[1, 0], [1, 1]]), 1e-12)


def test_other_data_has_another_key_and_is_verified_by_hashes_alone(trading):
    with contextlib.chdir(trading.root):
        first, second = (
            ioflow.solve("t", MORE | {"margins": {"Agriculture": {"taxes": n}}}) for n in (0.1, 0.2)
        )
        assert first.provenance["key"] != second.provenance["key"]
        first.save("saved")
    assert "1 checked by hashes alone" in trading.ioflow("verify", "saved").stdout


@pytest.mark.parametrize(
    ("deflator", "said"),
    [
        ({}, "is empty"),
        (pd.DataFrame(index=[2020]), "is empty"),
        ({"file": INDEX, "sheet": "A"}, "is for a file"),
        ({2020: 2.1, 2024: 3.4}, "rates"),
    ],
)
def test_bad_data_is_refused_by_its_key(deflator, said):
    with pytest.raises(ioflow.IoflowError, match=f"(?s)(?=.*deflator).*{said}"):
        ioflow.solve(table(), MORE | {"year": 2024, "deflator": deflator})


def test_data_by_region():
    places = pd.MultiIndex.from_product([["N", "S"], PAIR])
    flows = pd.DataFrame(10.0, places, places)
    cost = pd.Series(
        [2, 5], pd.MultiIndex.from_product([["Water"], ["N", "S"]], names=["item", "region"])
    )
    for factors in (cost, cost.reset_index(name="factor")):
        satellites = {
            "water": pd.Series([1, 2, 3, 4], places, name="Water"),
            "cost": {"of": "water", "factors": factors, "unit": "EUR"},
        }
        world = ioflow.make_table(
            flows, output=pd.Series(100, places), satellites=satellites, unit="EUR", year=2020
        )
        close(world.satellites["cost"], [[2, 4, 15, 20]], 1e-12)
    later = ioflow.solve(world, price_year=2024, deflator=INDEX).table
    later.satellites["water"] *= 2
    close(later.derive().satellites["cost"], [[5, 10, 37.5, 50]], 1e-12)
    merged = world.derive([{"aggregate": {"regions": {"All": ["N", "S"]}}}])
    close(merged.output, [200, 200], 1e-12)

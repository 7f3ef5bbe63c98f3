import numpy as np
import pytest
from harness import PAIR, close

SHEET = """\
sector,Agriculture,Manufacturing,Households,Total output
Agriculture,150,500,350,1000
Manufacturing,200,100,1700,2000
Wages,650,1400,,
Carbon (tonnes),30,50,7,87
"""
KEYS = "flows: B2:C3\nlabels: A\nfinal_demand: {Households: D}\nprimary_inputs: {Wages: 4}\n"


def test_a_row_under_the_table_is_a_satellite_with_its_unit_and_own_amounts(p):
    p.table(SHEET, KEYS + "satellites: {carbon: {row: 5}}")
    assert not p.run()
    carbon = p.account("carbon")
    close(carbon.base[PAIR], [30, 50], 1e-9)
    close(p.total("carbon").base, 87, 1e-9)
    assert set(carbon.unit) == {"tonnes"}


def test_effects_in_another_file_and_order_imply_the_jobs(p):
    jobs, output = np.array([40, 90]), np.array([1000, 2000])
    a = np.array([[150, 500], [200, 100]]) / output
    farms, factories = jobs / output @ np.linalg.inv(np.eye(2) - a)
    p.table(
        SHEET,
        KEYS + "satellites: {jobs: {file: printed.csv, column: C, effects: true}}",
        printed=f"sector,Rank,Effect\nManufacturing,2,{factories}\nAgriculture,1,{farms}\n",
    )
    p.run()
    close(p.account("jobs").base[PAIR], jobs, 1e-9)


@pytest.mark.parametrize(("row", "said"), [(9, "ends before row 9"), (1, "has no figures")])
def test_an_address_with_no_figures_is_refused(p, row, said):
    p.table(SHEET, KEYS + f"satellites: {{carbon: {{row: {row}}}}}")
    assert said in p.run(code=2)

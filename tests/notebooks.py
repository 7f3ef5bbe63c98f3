"""The economy of open_economy.py, as frames."""

import io

import pandas as pd
from harness import PAIR
from open_economy import FLOWS, JOBS

import ioflow

MORE = {"target": "final_demand", "sector": "Agriculture", "add": 100}
KEYS = {
    "unit": "EUR million",
    "year": 2020,
    "value_added": ["Wages", "Surplus"],
    "households": {"income": "Wages", "spending": "Households", "total_income": 1000},
}


def frames():
    whole = pd.read_csv(io.StringIO(FLOWS), index_col=0)
    carbon = pd.DataFrame([[80, 300, 70]], ["CO2"], [*PAIR, "Households"])
    return {
        "flows": whole.loc[PAIR, PAIR],
        "final_demand": whole.loc[PAIR, ["Households", "Exports"]],
        "primary_inputs": whole.iloc[2:, :3],
        "satellites": {
            "carbon": {"amounts": carbon, "unit": "kt"},
            "employment": {"amounts": pd.Series(JOBS, PAIR, name="Jobs"), "unit": "FTE"},
        },
    }


def table(**changed):
    return ioflow.make_table(**frames() | KEYS | changed)


def change(result, account="output"):
    return result.results.change[result.results.account == account].to_numpy()

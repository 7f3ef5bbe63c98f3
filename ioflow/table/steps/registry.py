"""Each step by its name. Its options are in `config/steps.py`."""

from ioflow.table.steps import (
    aggregate,
    balance,
    basic_prices,
    domestic,
    monetary,
    regionalize,
    split,
    symmetric,
)

STEPS = {
    "basic_prices": basic_prices.BASIC_PRICES,
    "domestic": domestic.DOMESTIC,
    "symmetric": symmetric.SYMMETRIC,
    "aggregate": aggregate.AGGREGATE,
    "split": split.SPLIT,
    "regionalize": regionalize.REGIONALIZE,
    "balance": balance.BALANCE,
    "monetary": monetary.MONETARY,
}

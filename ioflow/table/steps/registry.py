"""Each step by its name. Its options are in `config/steps.py`."""

from collections.abc import Mapping

from ioflow.table.steps import (
    aggregate,
    balance,
    basic_prices,
    domestic,
    monetary,
    regionalize,
    split,
    split_category,
    symmetric,
)
from ioflow.table.steps.step import Step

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


def step_for(name: str, options: object) -> Step:
    """The step that these options ask for, since `split` divides a sector or a category."""
    is_of_category = name == "split" and isinstance(options, Mapping) and "category" in options
    return split_category.SPLIT_CATEGORY if is_of_category else STEPS[name]

"""Each step by its name. Its options are in `config/steps.py`."""

from ioflow.table.steps import aggregate, balance, domestic, monetary, regionalize, split, symmetric

STEPS = {
    "domestic": domestic.DOMESTIC,
    "symmetric": symmetric.SYMMETRIC,
    "aggregate": aggregate.AGGREGATE,
    "split": split.SPLIT,
    "regionalize": regionalize.REGIONALIZE,
    "balance": balance.BALANCE,
    "monetary": monetary.MONETARY,
}

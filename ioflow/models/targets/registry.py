"""Each target by its name. What may be written with it is in `config/shocks.py`."""

from ioflow.models.targets import (
    coefficient,
    final_demand,
    household_income,
    new_sector,
    output,
    price,
    primary_input,
    satellite,
    tax,
)

TARGETS = {
    "final_demand": final_demand.FINAL_DEMAND,
    "household_income": household_income.HOUSEHOLD_INCOME,
    "output": output.OUTPUT,
    "primary_input": primary_input.PRIMARY_INPUT,
    "price": price.PRICE,
    "coefficient": coefficient.COEFFICIENT,
    "satellite": satellite.SATELLITE,
    "new_sector": new_sector.NEW_SECTOR,
    "tax": tax.TAX,
}

"""Each target by its name. Its schema is in `config/shocks.py`."""

from typing import Any

from ioflow.models.targets import (
    coefficient,
    contribution,
    final_demand,
    household_income,
    limit,
    new_sector,
    output,
    price,
    primary_input,
    satellite,
    sourcing,
    tax,
)
from ioflow.models.targets.target import Target

TARGETS: dict[str, Target[Any, Any]] = {
    "final_demand": final_demand.FINAL_DEMAND,
    "household_income": household_income.HOUSEHOLD_INCOME,
    "output": output.OUTPUT,
    "primary_input": primary_input.PRIMARY_INPUT,
    "price": price.PRICE,
    "coefficient": coefficient.COEFFICIENT,
    "satellite": satellite.SATELLITE,
    "new_sector": new_sector.NEW_SECTOR,
    "tax": tax.TAX,
    "limit": limit.LIMIT,
    "sourcing": sourcing.SOURCING,
    "contribution": contribution.CONTRIBUTION,
}

"""Each model by its name and driver. Its options are in `config/models.py`."""

from collections.abc import Mapping
from typing import Any

from ioflow.errors import InputError
from ioflow.models import constrained, ghosh, other_driver, price, quantity, sam
from ioflow.models.model import Model
from ioflow.models.reactions import price_quantity

MODELS = (
    quantity.OPEN,
    quantity.HOUSEHOLD_CLOSED,
    quantity.PHYSICAL,
    price.PRICE,
    price_quantity.PRICE_QUANTITY,
    ghosh.GHOSH,
    constrained.CONSTRAINED,
    sam.SAM,
    other_driver.OPEN_BY_INPUTS,
    other_driver.GHOSH_BY_DEMAND,
)


def model_named(name: str, driver: str | None = None) -> Model:
    """The model of this name, in its form for this driver if it has one."""
    by_driver = {model.driver: model for model in MODELS if model.name == name}
    if not by_driver:  # only a result can name one that the schema does not
        raise InputError(f'this version of ioflow has no model "{name}"', "Upgrade ioflow.")
    return by_driver.get(driver, by_driver[None])


def recorded_model(scenario: Mapping[str, Any]) -> Model:
    """The model of a scenario, as provenance records it."""
    return model_named(scenario["model"]["type"], scenario["model"].get("driver"))

"""Each model by its name and driver. What may be written with it is in `config/models.py`."""

from ioflow.models import ghosh, other_driver, price, quantity
from ioflow.models.model import Model

MODELS = (
    quantity.OPEN,
    quantity.HOUSEHOLD_CLOSED,
    quantity.PHYSICAL,
    price.PRICE,
    ghosh.GHOSH,
    other_driver.OPEN_BY_INPUTS,
    other_driver.GHOSH_BY_DEMAND,
)


def model_named(name: str, driver: str | None = None) -> Model:
    """Without a model of its own, a driver is the usual one."""
    by_driver = {model.driver: model for model in MODELS if model.name == name}
    return by_driver.get(driver, by_driver[None])

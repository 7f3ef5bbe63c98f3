"""The key `accounts` of a social accounting matrix: the kind of each account."""

from pydantic import Field

from ioflow.config.base import Schema
from ioflow.config.fields import Labels
from ioflow.config.roles import LabelsOrNone


class AccountsEntry(Schema):
    """Labels or globs. An exact label wins over a glob, and every account needs a kind."""

    activities: Labels = Field(description="The industries, which pay the factors.")
    products: LabelsOrNone = Field((), description="The commodities, if they stand apart.")
    margins: LabelsOrNone = Field((), description="Trade and transport margins.")
    factors: LabelsOrNone = Field((), description="Labour, land and capital.")
    enterprises: LabelsOrNone = Field((), description="Firms, as owners and payers of dividends.")
    households: LabelsOrNone = Field((), description="The household groups.")
    government: LabelsOrNone = Field((), description="Government, and its taxes on incomes.")
    production_taxes: LabelsOrNone = Field((), description="The taxes that activities pay.")
    product_taxes: LabelsOrNone = Field((), description="Sales taxes, and duties.")
    capital: LabelsOrNone = Field((), description="Saving, investment and stocks.")
    world: LabelsOrNone = Field((), description="The rest of the world.")

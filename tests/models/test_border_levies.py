"""A border levy is a tariff at the seller's rate of an account."""

import pytest
from harness import close

LEVY = "{target: tax, account: carbon, add: 50, unit: EUR/t, %s}"
BORDER = "input_region: South, region: North"


@pytest.fixture
def world(p):
    """The South buys nothing from the North, so its prices stay at 1."""
    p.table(
        ",,North,North,South,South,North,South\n,,Goods,Care,Goods,Care,Households,Households\n"
        "North,Goods,20,0,0,0,80,0\nNorth,Care,0,0,0,0,30,0\n"
        "South,Goods,20,0,50,0,40,90\nSouth,Care,0,0,0,0,0,70\n,Wages,60,30,150,70,,\n",
        "unit: EUR million\nsatellites: {carbon: {file: carbon.csv, unit: kt, missing: zero}}",
        carbon="region,sector,CO2\nNorth,Goods,10\nSouth,Goods,80\n",
    )
    return p


@pytest.mark.parametrize(
    ("keys", "rate", "words"),
    [
        ("input: Goods", 0.05 * 80 / 200, "the seller's own carbon"),
        ("embodied: true", 0.05 * 80 / 150, "the whole supply chain's carbon"),
    ],
)
def test_the_rate_is_the_sellers_or_its_supply_chains(world, keys, rate, words):
    assert world.run(LEVY % f"{BORDER}, {keys}", model="price") == ""
    close(world.account("price").change, [0.2 * rate / 0.8, 0, 0, 0], 1e-12)
    close(world.total("primary_input", "New tax").change, 60 * rate, 1e-12)
    world.ioflow("report", "outputs/s", "--to", "s.html")
    assert words in (world.root / "s.html").read_text(encoding="utf-8").replace("&#39;", "'")


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ("input_region: South", 2, "needs a `region`"),
        ("region: North, embodied: true", 2, "`embodied` is for a border levy"),
        ("input_region: '*', region: North", 0, "their own region's products too"),
    ],
)
def test_what_is_not_a_levy_at_the_border(world, keys, code, words):
    assert words in " ".join(world.run(LEVY % keys, model="price", code=code).split())

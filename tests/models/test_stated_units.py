"""Units in a study: labels, the year of their prices, and what has a present value."""

import zipfile
from xml.etree import ElementTree

import pytest
from harness import TWO_SECTORS, close

TAX = "{target: tax, account: air, add: 50, unit: %s}"
DEMAND = '{target: final_demand, sector: Agriculture, add: 125, unit: "EUR million, %s prices"%s}'


def air(p, unit, keys=""):
    p.table(
        manifest=f"unit: EUR million\nyear: 2020\nsatellites: {{air: {{file: air.csv, {keys}}}}}",
        air=f'item,unit,Agriculture,Manufacturing\nCO2,"{unit}",400,600\n',
    )


def test_the_users_unit_explains_a_label_and_nothing_else(p):
    air(p, "tonnes, ZQ3 lots")
    assert "`unit` in table.yaml" in p.run(TAX % "EUR/t", model="price", code=2)
    air(p, "tonnes, ZQ3 lots", "unit: kt")
    assert not p.run(TAX % "EUR/t", model="price")
    air(p, "thousand ZQ3", "unit: t")
    assert "another scale" in p.run()
    air(p, "THS_T", "unit: t")
    assert "make them agree" in p.run(code=2)


def test_a_scale_in_a_heading_joins_the_unit_below_it(p):
    p.table(
        manifest="satellites: {air: air.csv}",
        air="sector,CO2 (thousands)\nunit,tonnes\nAgriculture,4\nManufacturing,6\n",
    )
    p.run()
    assert set(p.account("air").unit) == {"thousands tonnes"}


def test_a_year_in_a_shocks_unit_is_its_year(p):
    air(p, "t")
    p.write("scenarios/d.csv", "year,index\n2020,100\n2024,125\n")
    p.run(DEMAND % (2024, ", deflator: d.csv"))
    close(p.total("output").direct, 100, 1e-9)
    assert not p.run(DEMAND % (2020, ""))
    assert "`deflator`" in p.run(DEMAND % (2024, ""), code=2)
    assert "agree" in p.run(DEMAND % (2024, ", deflator: d.csv, year: 2020"), code=2)
    assert "prices of 2024" in p.run(TAX % "EUR/t at 2024 prices", model="price", code=2)


@pytest.mark.parametrize(
    ("manifest", "is_money"),
    [("", True), ("unit: £m", True), ("unit: TJ", False), ("kind: physical\nunit: day", False)],
)
def test_only_money_has_a_present_value(p, manifest, is_money):
    p.table(manifest=manifest)
    shock = "{target: final_demand, sector: Agriculture, add: 10, each_year: 2030-2031}"
    p.run(shock, discount="{rate: 5, to: 2030}")
    assert set(p.read("breakdown").present_value.notna()) == {is_money}


@pytest.mark.parametrize("mark", ["\\x01", "\\v", "\\uffff"])
def test_a_control_character_does_not_break_a_workbook(p, mark):
    p.table(TWO_SECTORS.replace("Manufacturing", "Mil\x02ls"), f'unit: "EUR{mark}million"')
    p.run("{target: final_demand, sector: Agriculture, add: 10}", description=f'"A{mark}b"')
    p.ioflow("report", "outputs/s", "--to", "s.xlsx")
    with zipfile.ZipFile(p.root / "s.xlsx") as book:
        parts = [ElementTree.fromstring(book.read(name)) for name in book.namelist()]
    assert any("chartSpace" in part.tag for part in parts)

"""Indicators: accounts that weight the items of another."""

import numpy as np
import pytest
from harness import HOUSEHOLDS, close

AIR = """\
item,Agriculture,Manufacturing,Households
CO2 combustion,80,300,50
CO2 process,0,40,0
CH4,3,1,2
Dust,9,9,0
"""
WARMING = 'warming: {of: air, factors: {"CO2*": 1, CH4: 27, "*": 0}, unit: t CO2e}'
HALVED = "{target: satellite, account: air, item: CH4, percent: -50}"


def table(p, *entries, unit="t", more="", **files):
    listed = ", ".join([*entries, f"air: {{file: air.csv, unit: {unit}}}"])
    p.table(manifest=f"satellites: {{{listed}}}\n{more}", air=AIR, **files)


def test_it_follows_own_amounts(p):
    table(p, WARMING, more=HOUSEHOLDS)
    p.run("{target: final_demand, sector: Agriculture, add: 100}", model="household-closed")
    rows = (
        p.read().set_index(["account", "item"]).select_dtypes(float).drop(columns="percent_change")
    )
    combustion, methane = rows.loc["air", "CO2 combustion"], rows.loc["air", "CH4"]
    assert combustion.induced.iloc[-1] > 0
    expected = combustion.to_numpy() + 27 * methane.to_numpy()
    expected[:2] += rows.loc["air", "CO2 process"].to_numpy()
    close(rows.loc["warming", "warming"], expected, 1e-9)


@pytest.mark.parametrize(
    ("factors", "unit", "expected"),
    [
        ('{"CO2*": 1, CO2 process: 0}', "t", [80, 300]),
        ('{"C*": 1, "*H4": 2, ch4: 10}', "t", [110, 350]),
        ("{CH4: 27, CO2 process: 1}", '{"CO2*": kt, CH4: kg, Dust: g}', [0.081, 40000.027]),
        ("gwp.csv", "t", [161, 367]),
        ('{file: gwp.csv, decimal: "."}', "t", [161, 367]),
        ("across.csv", "t", [161, 367]),
    ],
)
def test_factors(p, factors, unit, expected):
    files = {
        "gwp": "Potentials\ngas,GWP\nCO2*,1\nCH4,27\nSource: us\n",
        "across": "CO2*,CH4\n1,27\n",
    }
    table(p, f"w: {{of: air, factors: {factors}, unit: t CO2e}}", unit=unit, **files)
    with pytest.warns(UserWarning, match="leaves out .*Dust"):
        close(p.load().satellites["w"], [expected], 1e-9)


def gases(p, unit, factors, **files):
    """100 tonnes of CO2, and 10 of another gas in `unit`."""
    p.table(
        manifest="satellites: {air: {file: air.csv}, "
        f"w: {{of: air, factors: {factors}, unit: t CO2e}}}}",
        air=f'item,unit,Agriculture,Manufacturing\nCO2,T,40,60\nGas,"{unit}",1,9\n',
        **files,
    )


@pytest.mark.parametrize(
    ("unit", "factors", "expected", "words"),
    [
        ("THS_T", "{CO2: 1, Gas: 28}", 280_100, ""),
        ("t CO2e", "{CO2: 1, Gas: 1}", 110, ""),
        ("t CO2e", "{CO2: 1, Gas: 0}", 100, ""),
        ("ZQ3", '{"CO*": 1, "*": 0}', 100, ""),
        ("kt of oil equivalent", "{CO2: 1, Gas: 3}", 30_100, ""),
        ("head", "{CO2: 1, Gas: 2}", 120, ""),
        ("t CO2e", "{CO2: 1}", 100, 'leaves out "Gas"'),
        ("kg CO2-eq", "{CO2: 1, Gas: 1300}", 113, 'weights "Gas" again'),
        ("1000 tons", "{CO2: 1, Gas: 1}", 10_100, "taken to be metric"),
        ("ZQ3", "{CO2: 1, Gas: 2}", 120, 'does not understand "ZQ3"'),
    ],
)
def test_each_item_is_counted_once_or_named(p, unit, factors, expected, words):
    gases(p, unit, factors)
    said = p.run()
    assert words in said if words else not said
    close(p.total("w").base, expected, 1e-6)


@pytest.mark.parametrize(("unit", "factor"), [("tonnes, ZQ3 lots", 28), ("2000 t", 28), ("ZQ3", 1)])
def test_a_label_is_neither_converted_nor_added(p, unit, factor):
    gases(p, unit, f"{{CO2: 1, Gas: {factor}}}")
    assert "`unit` of air" in p.run(code=2)


@pytest.mark.parametrize(
    ("unit", "lines", "tonnes"),
    [
        ("t", "fuel,kg CO2e per tonne\nGas,2560", 25.6),
        ("kt", "item,GWP (kg CO2e/kg)\nGas,28", 280_000),
        ("MWh", "fuel,g CO2e/kWh\nGas,200", 2),
        ("MWh", "fuel,unit,kg CO2e\nGas,kWh,0.2", 2),
        ("TJ", "fuel,factor,unit\nGas,56,kg CO2/GJ", 560),
        ("t", "item,AR4/AR5\nGas,28\nN2O,265\nHFC*,n/a", 280),
    ],
)
def test_the_unit_of_a_file_of_factors_counts(p, unit, lines, tonnes):
    gases(p, unit, "f.csv", f=f"{lines}\n" + ("*,,0\n" if "unit,kg" in lines else "*,0\n"))
    assert not p.run()
    close(p.total("w").base, tonnes, 1e-6)


def test_a_factor_for_another_measure_is_refused(p):
    gases(p, "TJ", "f.csv", f="fuel,kg CO2e per litre\nGas,2.5\n")
    assert 'per "litre"' in p.run(code=2)


@pytest.mark.parametrize(
    ("entry", "file", "words"),
    [
        ('{of: air, factors: {"CO2*": 1, "*process": 2}}', "", "matches both"),
        ("{of: aer, factors: {CH4: 1}}", "", 'mean "air"'),
        ("{of: w, factors: {w: 1}}", "", "from itself"),
        ("{of: air}", "", "`factors` is missing"),
        ("{of: air, factors: {CH4: many}}", "", "not a number"),
        ("{of: air, factors: {CH4: 1}, per_unit: true}", "", 'unknown key "per_unit"'),
        ("{of: air, factors: f.csv}", "gas,AR4,AR5\nCH4,25,28\nDust,0,0\n", "several columns"),
        ("{of: air, factors: f.csv}", "CH4,\nDust,1\n", "B1"),
        ("{of: air, factors: f.csv}", "CH4,n/a\nDust,1\n", "has no factor"),
        ("{of: air, factors: f.csv}", "CH4,2x\nDust,1\n", "B1"),
        ("{of: air, factors: f.csv}", "CH5,2\nSoot,1\n", "CH5"),
        ("{of: air, factors: f.csv}", "CH4,2\nCH4,3\n", "matches both"),
    ],
)
def test_mistakes(p, entry, file, words):
    table(p, f"w: {entry}", f=file)
    assert words in p.run(code=2)


@pytest.mark.parametrize(
    ("own", "unit", "code", "words"),
    [
        ('{"CO2 c*": kt}', "t CO2e", 0, "no unit for it"),
        ("TJ", "PJ", 0, "only masses are converted"),
        ("t", "MTCO2e", 0, "no mass"),
        ('{"CO2 c*": kt, "CO2 p*": t}', "DALY", 0, "one factor for items in"),
        ('{"CO2 c*": kt, "CO2 p*": t}', '""', 2, "no unit to convert to"),
    ],
)
def test_units_that_are_not_converted(p, own, unit, code, words):
    table(p, f'w: {{of: air, factors: {{"CO2*": 1}}, unit: {unit}}}', unit=own)
    assert words in p.run(code=code)


def test_chains_follow_a_shock_to_their_source(p):
    cost = "cost: {of: scope, factors: {Direct: 2, Other: 0}}"
    scope = "scope: {file: scope.csv, splits: warming}"
    table(p, cost, scope, WARMING, scope="s,Direct,Other\nAgriculture,1,3\nManufacturing,1,1\n")
    p.run(HALVED)
    close(p.account("cost").change, [2 * -40.5 / 4, 2 * -13.5 / 2], 1e-9)
    assert "Shock air" in p.run("{target: satellite, account: warming, percent: -5}", code=2)


@pytest.mark.parametrize(
    "step",
    [
        "aggregate: groups.csv",
        "split: {sector: Agriculture, into: {Rice: 0.1, Other: 0.9}, uses: {Rice: {air: {CH4: "
        "2.5}}}}",
        "balance: totals.csv",
    ],
)
def test_it_survives_a_step(p, step):
    table(p, WARMING)
    p.write("tables/d/groups.csv", "Agriculture,All\nManufacturing,All\n")
    totals = "sector,output,row_total,column_total\n"
    p.write(
        "tables/d/totals.csv", totals + "Agriculture,1200,700,400\nManufacturing,2100,350,650\n"
    )
    p.write("tables/d/table.yaml", f"from: t\nsteps: [{{{step}}}]\n")
    p.run(HALVED, table="d")
    accounts = p.load("d").satellites
    close(accounts["warming"], [np.array([1, 1, 27, 0]) @ accounts["air"]], 1e-9)
    close(p.total("warming").change, -13.5 * accounts["air"].loc["CH4"].sum(), 1e-9)


def test_a_derived_table_that_replaces_the_source(p):
    table(p, WARMING)
    p.write("tables/d/table.yaml", "from: t\nsatellites: {air: {file: air.csv, unit: kt}}\n")
    p.write("tables/d/air.csv", AIR)
    close(p.load("d").satellites["warming"], [[161e3, 367e3]], 1e-6)
    p.write("tables/d/air.csv", AIR + "CO2 waste,1,1,0\n")
    assert "other items" in p.run(table="d", code=2)


@pytest.mark.parametrize("to", ["out", "out.xlsx", "out.csv"])
def test_it_still_follows_after_export(p, to):
    table(p, WARMING, unit="kg")
    p.ioflow("export", "t", "--to", to)
    p.run(HALVED, table=f"../{to}")
    close(p.total("warming").change, -0.054, 1e-12)


def test_on_an_account_of_a_named_format(p):
    table(p)
    p.ioflow("export", "t", "--to", "tables/d/system")
    p.write("tables/d/table.yaml", f"file: system\nsatellites: {{{WARMING}}}\n")
    p.run(HALVED, table="d")
    close(p.total("warming")[["base", "change"]], [161 + 367 + 104, -54], 1e-9)


WEIGHTED = "satellites: {air: {file: a.csv, unit: %s}, w: {of: air, factors: f.csv, unit: t CO2e}}"
ONE_GAS = "sector,X\nAgriculture,400\nManufacturing,600\n"


@pytest.mark.parametrize(
    ("unit", "heading", "tonnes"),
    [("t", "kg CO2e t-1", 2), ("kt NOx as NO2", "factor", 2e6), ("kg NH3 to air", "factor", 2)],
)
def test_notes_and_powers_in_units(p, unit, heading, tonnes):
    p.table(manifest=WEIGHTED % unit, a=ONE_GAS, f=f"item,{heading}\nX,2\n")
    p.run()
    close(p.total("w").base, tonnes, 1e-9)


@pytest.mark.parametrize("heading", ["kgCO2e_t", "kg CO2e na tonę"])
def test_a_heading_of_factors_that_is_not_understood_is_named(p, heading):
    p.table(manifest=WEIGHTED % "t", a=ONE_GAS, f=f"item,{heading}\nX,2\n")
    assert "taken to be" in p.run()

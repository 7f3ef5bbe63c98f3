import random

import pytest

from ioflow.units import (
    contradicts,
    conversion_factor,
    price_year,
    read_unit,
    refutes,
    split_rate,
    unit_in,
)


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ("GBP", "£ million", 1e-6),
        ("£m", "GBP thousand", 1e3),
        ("£'000", "GBP", 1e3),
        ("M.EUR", "MIO_EUR", 1),
        ("kEUR", "millions d'euros", 1e-3),
        ("TEUR", "Mio. Euro", 1e-3),
        ("MSEK", "1000 kr", 1e3),
        ("$bn", "Millions of US dollars, 2012 prices", 1e3),
        ("COP", "Miles de millones de pesos", 1e-9),
        ("BRL", "1 000 000 R$", 1e-6),
        ("JPY", "100万円", 1e-6),
        ("JPY", "百万円", 1e-6),
        ("CNY", "万元", 1e-4),
        ("KRW", "백만원", 1e-6),
        ("KZT", "тыс. тенге", 1e-3),
        ("thousand", "EUR million", 1e-3),
        ("kg", "t CO2e", 1e-3),
        ("MtCO2e", "thousand tonnes", 1e3),
        ("Gg", "1000 t", 1),
        ("t", "10 kg", 100),
        ("t", "100kg", 10),
        ("t", "20 kg", None),
        ("10 EUR", "EUR", None),
        ("10 persons", "persons", None),
        ("KRW", "10 billion won", 1e-10),
        ("10³ t", "t", 1e3),
        ("10⁶ Euros", "EUR", 1e6),
        ("×10^4 m³", "m3", 1e4),
        ("Rs 1,00,000", "INR", 1e5),
        ("1.0 EUR million", "EUR", None),
        ("Mg", "mg", 1e9),
        ("thousand persons", "Persons", 1e3),
        ("million m3", "m3", 1e6),
        ("USD", "EUR million", None),
        ("R$", "USD", None),
        ("FTE", "EUR million", None),
        ("kg", "m3", None),
        ("USD zillion", "USD", None),
        ("EUR", "", None),
        ("tonnes ('000)", "t", 1e3),
        ("kWh million", "GWh", 1),
        ("t CO2e (thousands)", "kt", 1),
        ("t x1000", "THS_T", 1),
        ("1000 tons", "ton", 1e3),
        ("tons", "t", None),
        ("lb", "kg", 0.45359237),
        ("short tons", "lb", 2000),
        ("MMTCO2e", "KT", 1e3),
        ("MT", "t", None),
        ("KTOE", "TJ", 41.868),
        ("million tonnes of oil equivalent", "t", None),
        ("acres", "ha", 0.40468564224),
        ("万吨", "тыс. т", 10),
        ("kg CO2 eq (GWP100, IPCC 2013)", "t", 1e-3),
        ("tonnes of cocoa per year", "kg", 1e3),
        ("thousand tonnes (kt)", "t", 1e3),
        ("£ million (£m)", "GBP", 1e6),
        ("thousand tonnes ('000)", "t", None),
        ("2000 t", "t", None),
        ("t/day", "t", None),
        ("KG_HAB", "kg", None),
        ("KG_PC", "kg", None),
        ("kt CO2e (SAR)", "t", 1e3),
        ("kt CO2e (production perspective)", "t", 1e3),
        ("kt CO2e (zillions)", "t", None),
        ("kg U235 eq", "1 t", 1e-3),
        ("ten thousand yuan", "CNY", 1e4),
        ("_T", "t", None),
        ("t CO2e (100)", "t", None),
        ("THS_PER: Thousand persons", "persons", 1e3),
        ("tonne-km", "t", None),
        ("THS_PER", "persons", 1e3),
        ("1000 p", "千人", 1),
        ("M.hr", "THS_HW", 1e3),
        ("FTE", "jobs", None),
        ("thousand visits", "visits", 1e3),
        ("CP_MEUR", "TEUR", 1e3),
        ("$T", "USD billion", 1e3),
        ("R$ mil", "R$ bilhões", 1e-6),
        ("USD mil", "USD", None),
        ("조원", "KRW", 1e12),
        ("billones de pesos", "COP", 1e12),
        ("Rs lakh crore", "INR", 1e12),
    ],
)
def test_factors(source, target, expected):
    assert conversion_factor(source, target) == (expected and pytest.approx(expected))


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("kg/USD", ("kg", "USD")),
        ("jobs per £m of output", ("jobs", "£m")),
        ("t CO2 / million", ("t CO2", "million")),
        ("m3/year", ("m3/year", "")),
    ],
)
def test_rates(text, parts):
    assert split_rate(text) == parts


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("CO2 (kt)", "kt"),
        ("CO2_kt", "kt"),
        ("Employment, thousand persons", "thousand persons"),
        ("Jobs in thousands", "thousands"),
        ("Jobs ('000)", "'000"),
        ("Intensity kg/USD", "kg/USD"),
        ("Managers (senior)", ""),
        ("Jobs (2019)", ""),
        ("Jobs 2000", ""),
        ("PM10", ""),
        ("PM 10", ""),
        ("Type t", ""),
        ("Waste, tonnes ('000)", "tonnes ('000)"),
        ("Emissions (kt CO2e (AR5))", "kt CO2e (AR5)"),
        ("Hours", ""),
        ("Scope 1 kt", "kt"),
        ("2019 = 100", ""),
    ],
)
def test_units_in_headings(heading, unit):
    assert unit_in(heading) == unit


def test_contradictions():
    assert contradicts("thousands", "persons")
    assert contradicts("kt", "t CO2")
    assert contradicts("kg/USD", "kg/USD million")
    assert not contradicts("FTE", "persons")
    assert not contradicts("thousand tonnes", "kt CO2")
    assert not contradicts("thousand tons", "kt")


def test_only_a_unit_that_is_understood_refutes_the_users():
    assert refutes("THS_T", "t")
    assert refutes("thousand visits", "visits")
    assert not refutes("tonnes, ZQ3 lots", "kt")
    assert not refutes("million pounds", "million lb")


@pytest.mark.parametrize(
    ("text", "year"),
    [("EUR million, 2024 prices", 2024), ("CLV15_MEUR", 2015), ("kt, 2019", None), ("£m", None)],
)
def test_the_year_of_prices(text, year):
    assert (price_year(text), read_unit(text).is_understood) == (year, True)


def test_an_unknown_word_anywhere_makes_a_label():
    chance = random.Random(0)
    units = ["thousand t CO2e", "EUR million", "kWh x1000", "1000 persons", "m3 per year"]
    for _ in range(100):
        words = (unit := chance.choice(units)).split()
        words.insert(chance.randint(0, len(words)), chance.choice(["zq", "(zq)", "37", "%", "/zq"]))
        assert conversion_factor(" ".join(words), unit) is None, words


def test_mil_is_a_million_only_as_czech_writes_it():
    assert read_unit("mil. EUR").scale == 1e6
    assert not read_unit("mil EUR").is_understood

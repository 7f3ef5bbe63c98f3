import pytest

from ioflow.units import contradicts, factor, split_rate, unit_in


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
    ],
)
def test_factors(source, target, expected):
    assert factor(source, target) == (expected and pytest.approx(expected))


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

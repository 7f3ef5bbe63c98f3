"""Borin and Mancini's terms, as the tests and the vignette of exvatools 0.9.0 print them."""

from harness import OFFICIAL, close

PRINTED = [
    *("exports", "domestic_value_added", "domestic_double_counted", "foreign_value_added"),
    *("foreign_double_counted", "reflected", "absorbed_abroad", "gvc_forward", "gvc_backward"),
]
SPAIN = [4666.96, 1880.60, 284.58, 2176.21, 325.58, 256.41, 1624.18, 1247.89, 2786.36]
CHINA = [8575.51, 3469.40, 940.27, 3273.60, 892.25, 351.82, 3117.58, 2154.01, 5106.11]
SPANISH_SERVICES_TO_USA = [276.71, 145.95, 13.68, 101.53, 15.55, 18.67, 127.28, 90.86, 130.76]


def test_the_terms_of_exvatools(p):
    p.table(OFFICIAL / "exvatools/derived_iciotest.csv", "unit: USD million")
    p.run(analyses="[{trade: {by: [importer, sector]}}]")
    found = p.read("trade").set_index(["exporter", "importer", "sector"])[PRINTED]
    close(found.groupby("exporter").sum().loc[["ESP", "CHN"]], [SPAIN, CHINA], 0.0051)
    close(found.loc["ESP", "USA", "41T98"], SPANISH_SERVICES_TO_USA, 0.0051)

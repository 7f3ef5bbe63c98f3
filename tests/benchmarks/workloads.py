"""The scenarios that every tool in the benchmark runs."""

COUNTS = {"download": 1, "one": 1, "next": 1, "demand": 200, "technology": 10}
CUT_INPUT, CUT_PERCENT = "S001", -10


def demand(k, regions):
    """Scenario k's region, and what it adds to ten sectors there."""
    return f"R{k % regions:02d}", {f"S{s:03d}": 100 + k * (s + 1) % 97 for s in range(10)}


def technology(k, regions):
    """The region that cuts its use of one input, from any origin, in scenario k."""
    return f"R{k % regions:02d}"


TARIFF = {
    "model": {"type": "price-quantity", "elasticities": {"origins": 4}},
    "shocks": [{"target": "tax", "input_region": "R01", "region": "R00", "percent": 25}],
}
SHORTAGE = {
    "model": "constrained",
    "shocks": [
        {"target": "limit", "sector": f"S{s:03d}", "region": f"R{s:02d}", "percent": -10}
        for s in range(10)
    ],
}
TRADE = {"analyses": [{"trade": {"by": "importer"}}]}
# No peer has these. For each: its scenario, the most times our own `one`, and the most matrices.
BESIDE_ONE = {
    "trade": (TRADE, 6, 2.2),
    "constrained": (SHORTAGE, 2, 2.2),
    "price-quantity": (TARIFF, 12, 3.2),
}

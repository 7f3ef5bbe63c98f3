import pytest
from harness import close


@pytest.mark.parametrize(
    "text",
    [
        "sector,Water\nAgriculture,500\nManufacturing,40\n",
        "item,manufacturing,AGRICULTURE,Total\nWater,40,500,540\n",
        "Water use\n\nNo,Sector,Note,Water\n1,Agriculture,wet,500\n"
        "2,Manufacturing,dry,40\n,Total,,540\nSource: us\n",
        "Agriculture,500\nManufacturing,40\n",
        "Water,sector\n500,Agriculture\n40,Manufacturing\n",
        "sector,Water\n,m3\nAgriculture,500\nManufacturing,40\n",
        "sector,2019\nAgriculture,500\nManufacturing,40\nHouseholds,7\n",
    ],
)
def test_layouts(p, text):
    p.table(manifest="satellites: {water: water.csv}", water=text)
    close(p.load().satellites["water"], [[500, 40]], 0)


@pytest.mark.parametrize(
    ("keys", "rows", "words"),
    [
        ("", "Agriculture,5\n", "missing: zero"),
        (", missing: zero", "Agriculture,5\nManufactring,2\n", "Manufactring"),
        ("", "Agriculture,5\nManufacturing,2\nAgriculture,1\n", "A4"),
        ("", "Agriculture,5\nManufacturing,lots\n", "B3"),
        (", splits: jobs", "Agriculture,5\nManufacturing,2\n", "jobs"),
    ],
)
def test_mistakes(p, keys, rows, words):
    p.table(
        manifest=f"satellites: {{water: {{file: water.csv{keys}}}}}", water=f"sector,Water\n{rows}"
    )
    assert words in p.run(code=2)


def test_shares_leave_out_their_total_and_follow_shocks(p):
    p.table(
        manifest="satellites: {kind: {file: kind.csv, splits: jobs}, jobs: jobs.csv}",
        jobs="sector,Jobs\nAgriculture,100\nManufacturing,50\n",
        kind="kind,Agriculture,Manufacturing\nTotal,4,10\nHands,3,2\nHeads,1,8\n",
    )
    p.run("{target: satellite, account: jobs, sector: Agriculture, percent: -20}")
    close(p.account("kind").value, [60, 10, 20, 40], 1e-12)

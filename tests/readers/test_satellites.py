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
        ("", "Agriculture,5%\nManufacturing,2%\n", "B2"),
        ("", "Agriculture,2,703\nManufacturing,2\n", "C2"),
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


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("No,sector,jobs\n1,3,35\n2,1,10\n3,2,20\n", {"jobs": [10, 20, 35]}),
        ("jobs,sector,water\n10,1,4\n20,2,6\n35,3,5\n", {"jobs": [10, 20, 35], "water": [4, 6, 5]}),
        ("sector,jobs\n,65\n1,10\n2,20\n3,35\n", {"jobs": [10, 20, 35]}),
        (
            "sector,Men,Women,All\n1,6,4,10\n2,5,15,20\n3,9,8,17\n",
            {"Men": [6, 5, 9], "Women": [4, 15, 8]},
        ),
    ],
)
def test_numeric_codes(p, text, expected):
    flows = "s,1,2,3,Demand\n1,12,31,7,50\n2,23,44,19,114\n3,8,27,61,204\n"
    p.table(flows, "satellites: {jobs: jobs.csv}", jobs=text)
    assert p.load().satellites["jobs"].T.to_dict("list") == expected


def test_a_blank_is_zero_but_not_in_silence(p):
    p.table(manifest="satellites: {w: w.csv}", w="sector,Water\nAgriculture,..\nManufacturing,2\n")
    assert 'no figure for "Agriculture"' in p.run()

"""`import eurostat:COUNTRY`, from a server that follows the guide. No figure is real."""

from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
import yaml
from harness import close

from ioflow.downloading import eurostat_service

SECTORS = ["A01", "C10-12", "C13-15", "F", "L68A", "L68B"]
Z = np.array(
    [
        [20.0, 90, 10, 2, 0, 1],
        [15, 60, 4, 3, 0, 2],
        [2, 6, 30, 8, 0, 1],
        [5, 8, 4, 70, 25, 30],
        [0, 0, 0, 0, 0, 0],
        [3, 12, 9, 20, 0, 15],
    ]
)
X = np.array([200.0, 500, 180, 400, 150, 260])
JOBS, GASES = np.array([9, 12, 5, 14, 0, 2]), np.array([60, 11, 3, 8, 1, 2])
# Groups lie beside their members, and C13-C15 is confidential.
JOB_LINES = {"TOTAL": 42, "A": 9, "A01": 9, "C": 17, "C10-C12": 12, "C13-C15": None, "F": 14}
JOB_LINES |= {"L": 2, "L68A": 0}
GAS_LINES = {"TOTAL": 85, "TOTAL_HH": 115, "A01": 60, "C": 14, "C10-C12": 11, "C13-C15": 3, "F": 8}
GAS_LINES |= {"L": 3, "L68A": 1, "G-U_X_H": 3, "HH": 30, "HH_HEAT": 18, "HH_TRA": 12}


def line(value, year=2020, **codes):
    figure = {"OBS_VALUE": "" if value is None else value, "OBS_FLAG": "" if value is None else "p"}
    secret = {"CONF_STATUS": "C" if value is None else ""}
    return {"freq": "A", **codes, "geo": "DE", "TIME_PERIOD": str(year), **figure, **secret}


def table(side, prefix, year):
    codes, final, added = [prefix + s for s in SECTORS], X - Z.sum(1), 0.9 * X - Z.sum(0)
    uses = {"P3_S14": 0.6 * final, "P3": 0.6 * final, "P51G": 0.1 * final, "P6": 0.3 * final}
    costs = {"IMP": 0.08 * X, "D21X31": 0.02 * X, "D1": 0.55 * added, "B2A3G": 0.45 * added}
    costs |= {"B1G": added, "P1": X, **dict(zip(codes, Z, strict=True))}
    cells = [(row, c, v) for row, some in costs.items() for c, v in zip(codes, some, strict=True)]
    cells += [(r, use, v) for use, some in uses.items() for r, v in zip(codes, some, strict=True)]
    return [
        line(
            round(v, 2),
            year,
            unit="MIO_EUR",
            stk_flow="DOM",
            **{f"{side}_ava": r, f"{side}_use": c},
        )
        for r, c, v in cells
    ]


def fault(status, code, text):
    xml = f"<S:Fault><faultcode>{code}</faultcode><faultstring>{text}</faultstring></S:Fault>"
    return status, {}, xml.encode()


def status(word):
    xml = f"<env:Envelope><ns1:status>\n<ns1:key>k-1</ns1:key><ns1:status>{word}</ns1:status>"
    return 200, {}, f"{xml}</ns1:status></env:Envelope>".encode()


NO_RESULTS = fault(400, 100, "NO_RESULTS: The query did not return any results.")
QUEUED = 200, {}, b"<env:Envelope><queued><id>k-1</id><status>SUBMITTED</status></queued>"


class Eurostat:
    def __init__(self):
        self.instead = {}
        self.datasets = {
            "naio_10_cp1750": table("ind", "", 2015),
            "naio_10_cp1700": table("prd", "CPA_", 2015) + table("prd", "CPA_", 2020),
            "nama_10_a64_e": [
                line(v and v * scale, unit=unit, nace_r2=code, na_item=item)
                for unit, item, scale in [("THS_PER", "EMP_DC", 1), ("THS_HW", "EMP_DC", 1400)]
                for code, v in JOB_LINES.items()
            ],
            "env_ac_ainah_r2": [
                line(v * scale, airpol=gas, nace_r2=code, unit=unit)
                for gas, unit, scale in [
                    ("GHG", "THS_T", 1),
                    ("GHG", "T", 1e3),
                    ("CO2", "THS_T", 0.8),
                ]
                for code, v in GAS_LINES.items()
            ],
            "nama_10_gdp": [
                line(index, year, unit="PD15_EUR", na_item="B1GQ")
                for year, index in enumerate([104, 108, 114, 121, 128, 135], 2019)
            ],
        }

    def __call__(self, path):
        url = urlsplit(path)
        dataset = url.path.removeprefix("/mirror/sdmx/3.0/data/dataflow/ESTAT/").removesuffix(
            "/1.0"
        )
        if dataset in self.instead:
            return self.instead[dataset]
        lines = self.datasets[dataset]
        filters = {key[2:-1]: code for key, code in parse_qsl(url.query) if key.startswith("c[")}
        if any(code not in {one[key] for one in lines} for key, code in filters.items()):
            return fault(400, 150, "INVALID_QUERY_DIMENSION_VALUE: Query is invalid.")
        rows = [["STRUCTURE", "STRUCTURE_ID", *lines[0]]] + [
            ["dataflow", f"ESTAT:{dataset.upper()}(1.0)", *map(str, one.values())]
            for one in lines
            if filters.items() <= one.items()
        ]
        return 200, {}, "".join(",".join(row) + "\r\n" for row in rows).encode()


@pytest.fixture
def service(web):
    web.replies = [Eurostat()]
    return web.replies[0]


def imported(p, *options, country="DE", code=0):
    done = p.ioflow("import", f"eurostat:{country}", "--to", "tables/t", *options, code=code)
    assert (p.root / "tables/t").exists() == (code == 0)
    return " ".join((done.stdout + done.stderr).split())


def test_from_nothing_to_a_report_and_back_through_fetch(p, service):
    said = imported(p)
    assert "products of the same code" in said
    assert "eurostat-part" not in said
    assert "codes-left-out" not in said
    for file in (p.root / "tables/t").glob("*.csv"):
        file.unlink()
    shock = "{target: final_demand, sector: CPA_F, add: 100}"
    money = {"price_year": 2024, "deflator": "../tables/t/deflator.csv"}
    assert "ioflow fetch" in p.run(shock, **money, code=2)
    assert "4 files" in p.ioflow("fetch").stdout
    assert "deflator" not in p.run(shock, **money)
    change = np.linalg.solve(np.eye(6) - Z / X, [0, 0, 0, 100 * 108 / 135, 0, 0])
    close(p.account("output").change, change * 135 / 108, 1e-9)
    close(p.account("employment").change, JOBS / X * change, 1e-9)
    close(p.account("greenhouse_gases").change.sum(), GASES / X @ change, 1e-9)
    close(p.total("greenhouse_gases", "GHG").base, 115, 1e-9)  # with households' own
    assert p.total("employment").unit == "thousand persons"
    p.ioflow("report", "outputs/s", "--to", "report.html")
    assert "products of the same code" in (p.root / "report.html").read_text("utf-8")
    p.run(shock, model="household-closed")
    assert p.total("employment").induced > 0


def test_the_table_by_industry_comes_first_and_absent_parts_are_named(p, service):
    said = imported(p, "--year", "2015", country="de")
    for part in ("employment", "greenhouse_gases", "the GDP deflator"):
        assert f"{part} was left out" in said
    assert [file.name for file in p.root.rglob("*.csv")] == ["naio_10_cp1750.csv"]


@pytest.mark.parametrize(
    "reply", [NO_RESULTS, (200, {}, b""), (200, {}, b"TIME_PERIOD,OBS_VALUE\n2020,\n")]
)
def test_each_empty_reply_means_not_published(p, service, reply):
    service.instead = {"naio_10_cp1750": reply, "nama_10_a64_e": reply}
    assert "employment was left out" in imported(p, "--year", "2020")


def test_a_gap_in_a_satellite_is_named(p, service):
    jobs = service.datasets["nama_10_a64_e"]
    jobs[:] = [one for one in jobs if one["nace_r2"] != "F"]
    said = imported(p, "--year", "2020")
    assert "66.7% of Eurostat's total" in said
    assert 'no figure of employment for "CPA_F"' in said
    assert "66.7%" in yaml.safe_load((p.root / "tables/t/table.yaml").read_text())["source"]


def test_refusals_say_what_there_is(p, service):
    assert "years: 2015, 2020." in imported(p, "--year", "2019", code=2)
    assert "of EL in MIO_EUR, for any year" in imported(p, country="GR", code=2)
    assert "eurostat:DE" in imported(p, country="Germany", code=2)
    assert "only --year" in imported(p, "--sheet", "A", code=2)


@pytest.mark.parametrize(
    "reply",
    [
        (500, {}, b""),
        None,
        fault(413, 413, "EXTRACTION_TOO_BIG"),
        fault(400, 140, "INVALID_QUERY_NB_FILTERS"),
        (200, {}, b"<html>Down for maintenance"),
        (200, {}, b"Down for maintenance"),
        (200, {}, b"geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\nDE,2020,1"),
    ],
)
def test_an_error_in_the_last_part_fails_the_whole_import(p, service, reply):
    service.instead = {"nama_10_gdp": reply}
    assert "nama_10_gdp" in imported(p, "--year", "2020", code=1)


def test_a_queued_reply_is_waited_for(p, web, service, monkeypatch):
    def prepared(_):
        return service(web.asked[0])

    web.replies = [QUEUED, status("PROCESSING"), status("AVAILABLE"), prepared, service]
    assert "by industry" in imported(p, "--year", "2015")
    queue = [f"/mirror/1.0/async/{what}/k-1" for what in ("status", "status", "data")]
    assert web.asked[1:4] == queue
    assert "async" not in (p.root / "tables/t/table.yaml").read_text()
    web.replies = [QUEUED, status("EXPIRED")]
    assert "EXPIRED" in imported(p.fresh(), code=1)
    web.replies = [QUEUED, status("AVAILABLE"), fault(400, 100, "DATA_NOT_YET_AVAILABLE")]
    assert "NOT_YET" in imported(p.fresh(), code=1)
    monkeypatch.setattr(eurostat_service, "QUEUE_SECONDS", 0)
    web.replies = [QUEUED]
    assert "still in Eurostat's queue" in imported(p.fresh(), code=1)

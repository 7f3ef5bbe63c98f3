"""`import ADDRESS` and `fetch`."""

import gzip
import hashlib
import re
import threading

import pytest
import yaml
from harness import NEW_DEMAND, TWO_SECTORS, close

from ioflow.downloading import transfer

BOOK = TWO_SECTORS.encode()
WHOLE, HASH = (200, {}, BOOK), hashlib.sha256(BOOK).hexdigest()
CUT_SHORT = (200, {"Content-Length": len(BOOK) + 9}, BOOK)


def imported(p, web, *replies, name="io.csv", code=0):
    web.replies = list(replies)
    return p.ioflow("import", f"{web.url}/{name}", "--to", "tables/t", code=code).stderr


def pins(p):
    return yaml.safe_load((p.root / "tables/t/table.yaml").read_text())["downloads"]


def files(p):
    return {path.name for path in p.root.rglob("*") if path.is_file()}


def test_a_file_is_pinned_after_retries_and_a_redirect_and_only_fetch_brings_it_back(p, web):
    imported(p, web, (503, {}, b""), None, CUT_SHORT, (302, {"Location": "/new"}, b""), WHOLE)
    assert pins(p) == {"io.csv": {"url": f"{web.url}/io.csv", "sha256": HASH}}
    p.run(NEW_DEMAND)
    close(p.account("output").change, [247.52, -158.42], 0.01)  # Miller and Blair, section 2.3
    (p.root / "tables/t/io.csv").unlink()
    web.asked.clear()
    for command in (["run"], ["validate"], ["inspect", "t"], ["inspect", "tables/t/io.csv"]):
        assert "ioflow fetch" in p.ioflow(*command, code=2).stderr
    verified = p.ioflow("verify", "outputs/s", code=(1, 2, 3))
    assert "ioflow fetch" in verified.stdout + verified.stderr
    assert not web.asked
    p.write("tables/derived/table.yaml", "from: t")
    assert "tables/t/io.csv" in p.ioflow("fetch", "derived").stdout
    p.ioflow("fetch")
    assert web.asked == ["/io.csv"]
    assert p.statuses() == {"s": "unchanged"}


def test_a_revision_is_refused_until_its_hash_is_accepted(p, web):
    imported(p, web, WHOLE)
    revised = BOOK.replace(b"Other demand", b"Exports")
    web.replies, file = [(200, {}, revised)], p.write("tables/t/io.csv", revised)
    assert "download-differs" in p.ioflow("fetch").stderr
    assert "download-differs" in p.run(NEW_DEMAND)
    file.unlink()
    said = p.ioflow("fetch", code=2).stderr
    assert "revised" in said
    assert not file.exists()
    manifest = file.with_name("table.yaml")
    manifest.write_text(manifest.read_text().replace(HASH, re.search(r"`sha256: (\w+)", said)[1]))
    p.ioflow("fetch")
    assert file.read_bytes() == revised
    assert "download-differs" not in p.run(NEW_DEMAND)


@pytest.mark.parametrize(
    ("reply", "tries", "why"),
    [
        ((404, {}, BOOK), 1, "404"),
        ((206, {}, BOOK), 1, "206"),
        ((500, {}, BOOK), 4, "500"),
        ((429, {"Retry-After": 3600}, b""), 1, "429"),
        (CUT_SHORT, 4, "connection failed"),
        ((200, {}, b""), 1, "empty"),
        ((200, {}, b"\n<!DOCTYPE html><p>Sign in"), 1, "web page"),
        ((200, {"Content-Length": 10**12}, BOOK), 1, "larger"),
        ((200, {"Content-Length": None}, BOOK * 99), 1, "larger"),
        ((200, {"Content-Encoding": "gzip"}, gzip.compress(BOOK * 99)), 1, "larger"),
        ((302, {"Location": "file:///io.csv"}, b""), 1, "only http"),
        ((302, {"Location": "/io.csv"}, b""), 21, "redirects"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_failure_names_the_file_and_leaves_nothing(p, web, monkeypatch, reply, tries, why):
    monkeypatch.setattr(transfer, "MOST_BYTES", 10_000)
    assert re.search(f"io.csv: .*{why}", imported(p, web, reply, code=1))
    assert (len(web.asked), files(p)) == (tries, set())


def test_a_silent_or_slow_server_is_given_up(p, web, monkeypatch):
    over = threading.Event()
    with monkeypatch.context() as patch:
        patch.setattr(transfer, "SILENCE", 0.02)
        assert "in time" in imported(p, web, lambda _: over.wait(30) and None, code=1)
    over.set()
    monkeypatch.setattr(transfer, "PATIENCE", 0)
    assert "too slow" in imported(p, web, WHOLE, code=1)


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("IO 2021.csv", "IO 2021.csv"),
        *((name, "download.csv") for name in ("../x.csv", "NUL.csv", "table.yaml", ".x.csv")),
    ],
)
def test_a_servers_name_is_kept_only_if_it_is_safe(p, web, given, kept):
    imported(p, web, (200, {"Content-Disposition": f'inline; filename="{given}"'}, BOOK), name="a")
    assert files(p) == {kept, "table.yaml", "review.html"}
    assert list(pins(p)) == [kept]


def test_a_nameless_workbook_is_known_by_its_content(p, web):
    rows = [line.split(",") for line in TWO_SECTORS.splitlines()]
    p.sheet("b.xlsx", [[int(cell) if cell.isdigit() else cell for cell in row] for row in rows])
    imported(p, web, (200, {}, (p.root / "b.xlsx").read_bytes()), name="get?id=7")
    assert list(pins(p)) == ["download.xlsx"]


def test_unsafe_entries_are_refused_unasked(p, web):
    with_password = web.url.replace("//", "//me:secret@")
    for name, url in [("../x.csv", web.url), ("x.csv", p.root.as_uri()), ("x.csv", with_password)]:
        p.table(manifest=f"downloads: {{{name}: {{url: '{url}', sha256: {HASH}}}}}")
        assert "table.yaml:2" in p.ioflow("fetch", code=2).stderr
    assert "http" in p.ioflow("import", p.root.as_uri(), "--to", "tables/u", code=2).stderr
    assert not web.asked


def test_fetch_goes_on_after_one_failure_and_uses_the_proxy(p, web, monkeypatch):
    monkeypatch.delenv("no_proxy")
    listed = (f"{name}.csv: {{url: '{web.url}/{name}', sha256: {HASH}}}" for name in "abcd")
    p.table(manifest=f"downloads: {{{', '.join(listed)}}}")
    web.replies = [(404, {}, b""), WHOLE, (503, {}, b"")]
    said = p.ioflow("fetch", code=1).stderr
    assert re.search(r"(?s)a\.csv.*404.*c\.csv.*503.*d\.csv was not tried", said)
    assert files(p) == {"table.yaml", "flows.csv", "b.csv"}
    assert web.asked[0] == f"{web.url}/a"  # only a proxy is asked for the whole address


def test_the_pin_outlasts_a_question(p, web):
    muddle = b"x,a,b,c\nd,1,2,70\ne,3,4,90\nf,69,91,\n"
    assert "cannot be sure" in imported(p, web, (200, {}, muddle), code=2)
    asked = pins(p)
    marks = ["--flows", "B2:C3", "--final-demand", "D2:D3", "--labels", "A"]
    p.ioflow("import", "tables/t/io.csv", "--to", "tables/t", *marks)
    assert pins(p) == asked
    assert "never overwritten" in imported(p, web, WHOLE, code=2)
    assert len(web.asked) == 1

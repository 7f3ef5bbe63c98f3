"""Five studies in a real browser: wide, narrow and printed."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
pytestmark = pytest.mark.skipif(not BROWSER, reason="there is no Chromium")

STUDIES = ["studies/factory", "studies/tariff", "stimulus", "toolbox/carbon-footprint", "scripts"]
WIDTHS = (360, 1200)
SCRIPTS = [
    "農林水産業と食料品製造業およびその関連サービス業の全体",
    "الصناعات التحويلية",
    "Строительство " * 6,
]
# For each frame: how far it sticks out, each chart's width, and texts that collide or are cut.
MEASURE = """<script>onload = () => {
  const meet = (a, b) => a.left < b.right - 2 && b.left < a.right - 2
    && a.top < b.bottom - 4 && b.top < a.bottom - 4;
  document.body.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, root = page.documentElement, faults = [];
    const charts = [...page.querySelectorAll("svg")].map(chart => {
      const box = chart.getBoundingClientRect(), texts = [...chart.querySelectorAll("text")];
      texts.forEach((text, k) => {
        const own = text.getBoundingClientRect();
        const cut = own.left < box.left - 2 || own.right > box.right + 2;
        if (cut || texts.slice(k + 1).some(other => meet(own, other.getBoundingClientRect())))
          faults.push(text.textContent);
      });
      return box.width;
    });
    return {overflow: root.scrollWidth - root.clientWidth, charts, faults};
  }));
}</script>"""


def browse(p, page, action):
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync"
    if os.name != "nt" and os.geteuid() == 0:  # it refuses root otherwise
        flags += " --no-sandbox"
    command = [
        BROWSER,
        *flags.split(),
        action,
        f"--user-data-dir={p.root / 'browser'}",
        page.as_uri(),
    ]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout


def test_wide_narrow_and_printed(p):
    p.ioflow("init")
    rows = [f"{name},10,20,5,{60 + k}" for k, name in enumerate(SCRIPTS)]
    p.table("\n".join([f"sector,{','.join(SCRIPTS)},Homes", *rows]))
    draws = "[{uncertainty: {shocks: 0.2, draws: 20}}]"
    p.scenario("{target: final_demand, percent: -5}", name="scripts", analyses=draws)
    p.ioflow("run", *(f"scenarios/{name}.yaml" for name in STUDIES))
    pages = []
    for name in STUDIES:
        p.ioflow("report", f"outputs/{name}", "--to", "r.html")
        pages.append((p.root / "r.html").read_text(encoding="utf-8"))

    frames = "".join(
        f'<iframe style="width: {width}px" srcdoc="{html.escape(page)}"></iframe>'
        for page in pages
        for width in WIDTHS
    )
    harness = p.write("frames.html", f'<meta charset="utf-8">{frames}{MEASURE}'.encode())
    measured = json.loads(
        html.unescape(re.search(r"<body>(\[.*\])", browse(p, harness, "--dump-dom"))[1])
    )
    for width, found in zip(WIDTHS * len(STUDIES), measured, strict=True):
        assert found["overflow"] == 0
        assert found["faults"] == []
        assert len(found["charts"]) >= 2
        assert all(280 < chart <= width for chart in found["charts"])

    # One after another in one document, since starting the browser takes longest.
    browse(p, p.write("all.html", "".join(pages).encode()), f"--print-to-pdf={p.root / 'all.pdf'}")
    sheets = len(re.findall(rb"/Type /Page\b", (p.root / "all.pdf").read_bytes()))
    assert len(STUDIES) <= sheets <= 3 * len(STUDIES)

"""From a file that `import` cannot read, by clicks on its review page, to a table that runs."""

import html
import json
import re
import shlex

import openpyxl
import pytest
from harness import close
from report.test_in_a_browser import BROWSER, browse

pytestmark = pytest.mark.skipif(not BROWSER, reason="there is no Chromium")

ODD = "it's <b>$HOME; `x`"
SHEETS = {
    "Z": [["</script><i>", "ka", "lo", "mi"], ["ka", 11, 25, 30], ["lo", 20, 43, 50],
          ["mi", 15, 30, 67]],
    ODD: [[None, "ra", "su"], ["a", 20, 14], ["b", 60, 27], ["c", 118, 70]],
    "V": [[None, "a", "b", "c"], ["we", 30, 60, 90], ["yu", 24, 42, 63]],
}  # fmt: skip
CLICKS = """<script>onload = () => {
  const page = document.querySelector("iframe").contentDocument;
  const at = query => page.querySelector(query);
  const mark = (flag, sheet, ...cells) => {
    at("#sheets").value = sheet;
    at("#sheets").dispatchEvent(new Event("change"));
    at(`button[value='${flag}']`).click();
    cells.forEach(cell => at(`[data-cell=${cell}]`).click());
    return at("#sums").textContent;
  };
  mark("--flows", 0, "B2", "D4");
  mark("--primary-inputs", 2, "D3", "B2");
  const short = mark("--final-demand", 1, "B2", "B4");
  const whole = mark("--final-demand", 1, "C2", "C4");
  const root = page.documentElement, overflow = root.scrollWidth - root.clientWidth;
  const tags = page.querySelectorAll("i, b").length, command = at("#command").textContent;
  document.body.textContent = JSON.stringify({short, whole, overflow, tags, command});
}</script>"""


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_clicks_give_a_command_that_imports_the_table(p):
    book = openpyxl.Workbook()
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(p.root / "my book.xlsx")
    p.ioflow("import", "my book.xlsx", "--to", "tables/t", code=2)

    page = html.escape((p.root / "tables/t/review.html").read_text("utf-8"))
    frame = p.write("frame.html", f'<iframe width=500 height=500 srcdoc="{page}"></iframe>{CLICKS}')
    seen = json.loads(
        html.unescape(re.search(r"<body>(.*)</body>", browse(p, frame, "--dump-dom"), re.S)[1])
    )
    assert "3 of 3 rows do not add up" in seen["short"]
    assert "row 2 has 86 for 100" in seen["short"]
    assert "All 3 rows add up" in seen["whole"]
    assert (seen["overflow"], seen["tags"]) == (0, 0)

    words = shlex.split(seen["command"])
    assert f"{ODD}!B2:B4" in words
    p.ioflow(*words[1:])
    p.run("{target: final_demand, category: su, percent: 100}")
    close(
        p.account("output").loc[["ka", "lo", "mi"], ["base", "direct"]],
        [[100, 14], [200, 27], [300, 70]],
        1e-9,
    )

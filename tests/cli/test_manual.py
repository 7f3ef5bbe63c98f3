"""The manual is true: its files are written, its commands run, and its output is ours."""

import contextlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
import yaml
from harness import OFFICIAL, ROOT

from ioflow.config import yaml_document
from ioflow.config.json_schemas import json_schema
from ioflow.config.manifest import Manifest

PAGES = {path.stem: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_console(p, text):
    for command, *expected in (part.splitlines() for part in text.split("$ ioflow ")[1:]):
        printed = " ".join(p.ioflow(*shlex.split(command)).stdout.split())
        for line in expected:
            assert " ".join(line.split()) in printed


@pytest.mark.parametrize("page", [page for page, text in TEXTS.items() if "```console" in text])
def test_a_page_runs(examples, page):
    p, names = examples, {}  # a page's Python is one session
    if page == "tutorial":
        shutil.copy(OFFICIAL / "uk-2019/nasu1719in.xlsx", p.root)
    for language, path, text in BLOCK.findall(TEXTS[page]):
        if path:
            p.write(path, text)
        elif language == "console":
            run_console(p, text)
        elif language == "yaml":  # part of a manifest
            assert set(yaml_document.parse(text, PAGES[page])) <= set(
                json_schema("table")["properties"]
            )
        elif language in ("python", "sql"):
            with contextlib.chdir(p.root):
                if language == "sql":
                    names["every"] = duckdb.sql(text).df()
                else:
                    exec(text, names)
            assert "every" not in names or names.pop("every").scenario.nunique() == 7
    p.ioflow("validate")


def test_the_scottish_manifest(p):
    (text,) = (text for _, path, text in BLOCK.findall(TEXTS["tables"]) if "scotland" in path)
    p.write("tables/t/Scotland_IO_2019.xlsx", OFFICIAL / "scotland-2019/Scotland_IO_2019.xlsx")
    assert Manifest.read(yaml_document.load(p.write("tables/t/table.yaml", text))).year == 2019
    assert p.run(model="household-closed") == ""


@pytest.mark.skipif(os.name == "nt", reason="the recipes are for a POSIX shell")
def test_the_scheduling_recipes(p):
    blocks = {path or language: text for language, path, text in BLOCK.findall(TEXTS["batches"])}
    p.table()
    p.scenario("{target: final_demand, percent: 1}")
    p.ioflow("run", "--out", "baseline")
    cron = blocks["cron"].split(maxsplit=5)[5].replace("$HOME/study", str(p.root))
    cron = cron.replace(".venv/bin", str(Path(sys.executable).parent))
    assert subprocess.run(cron, shell=True, capture_output=True).stdout == b""
    steps = yaml.safe_load(blocks[".github/workflows/scenarios.yaml"])["jobs"]["scenarios"]["steps"]
    for step in steps:
        if step.get("run", "").startswith("ioflow"):
            p.ioflow(*step["run"].split()[1:])
    p.scenario("{target: final_demand, percent: 2}")
    assert b"percent: 1 -> 2" in subprocess.run(cron, shell=True, capture_output=True).stdout


@pytest.mark.parametrize(
    ("kind", "pages"),
    [
        ("scenario", ["scenarios", "studies", "toolbox", "tables"]),
        ("table", ["tables", "side-files", "reading", "toolbox"]),
    ],
)
def test_every_key_is_in_the_reference(kind, pages):
    schema, text = json_schema(kind), "".join(TEXTS[page] for page in pages)
    keys = {
        key for part in (schema, *schema["$defs"].values()) for key in part.get("properties", ())
    }
    assert {key for key in keys if f"`{key}`" not in text} == set()


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", TEXTS[page]):
        path = PAGES[page].parent / target
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]

"""What import says, asks and takes as a hint."""

import io

import numpy as np
import pandas as pd
import pytest
import yaml
from economies import Economy
from harness import TWO_SECTORS, S, U, close, supply_use

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_import_never_overwrites_and_owns_up_to_doubt(p):
    path = p.write("odd.csv", "k,u,v,w\nr,51,13,97\ns,22,74,31\nq,18,46,65\n")
    assert "cannot be sure" in p.ioflow("import", path, "--to", "tables/t", code=2).stderr
    assert "not sure" in p.run(code=2)
    assert "cannot be sure" in p.ioflow("import", path, "--to", "tables/t", code=2).stderr
    manifest = p.root / "tables/t/table.yaml"
    manifest.write_text(manifest.read_text() + "title: Mine\n")
    assert "never overwritten" in p.ioflow("import", path, "--to", "tables/t", code=2).stderr


def test_import_takes_supply_and_use_from_two_files(p):
    supply_use(p, name="source")
    p.ioflow("import", "tables/source/use.csv", "tables/source/supply.csv", "--to", "tables/t")
    close(p.load().supply, S, 0)
    close(p.load().flows, U, 0)


def test_import_lists_stacked_tables_and_picks_one(p):
    years = [Economy.random(seed, 5) for seed in (1, 2)]
    path = p.write("years.csv", "\n".join(economy.frame().to_csv() for economy in years))
    assert "--pick 2" in p.ioflow("import", path, "--to", "tables/first").stdout
    p.ioflow("import", path, "--to", "tables/t", "--pick", 2)
    close(p.load().flows, years[1].z, 1e-12)


def asked(p, text, *options):
    path = p.write("book.csv", text)
    return p.ioflow("import", path, "--to", "tables/t", *options, code=2).stderr


def manifest(p):
    return yaml.safe_load((p.root / "tables/t/table.yaml").read_text("utf-8"))


def labelled(values, rows, columns=None):
    return pd.DataFrame(values, rows, columns or rows).to_csv()


def accounts(institutions):
    """A social accounting matrix around the supply and use tables S and U."""
    added, bought = S.sum(axis=0) - U.sum(axis=0), S.sum(axis=1) - U.sum(axis=1)
    whole = np.zeros((9, 9))
    whole[:3, 3:6], whole[3:6, :3], whole[3:6, 8] = S.T, U, bought
    whole[6:8, :3] = [0.6 * added, 0.4 * added]
    whole[8, 6:8] = whole[6:8].sum(axis=1)
    return labelled(whole, ["a1", "a2", "a3", "c1", "c2", "c3", *institutions])


def test_a_social_accounting_matrix_gives_its_production_accounts(p):
    path = p.write("sam.csv", accounts(["Labour", "Capital", "Households"]))
    p.ioflow("import", path, "--to", "tables/t")
    close(p.load().supply, S, 0)
    close(p.load().flows, U, 0)
    assert manifest(p)["accounts"]["factors"] == ["Labour", "Capital"]


def test_a_social_accounting_matrix_without_names_is_named_as_one(p):
    assert "social accounting matrix" in asked(p, accounts(["x", "y", "z"]))


def test_what_is_no_table_of_flows_is_named(p):
    economy = Economy.random(3, 8)
    assert "an inverse" in asked(p, labelled(economy.inverse, economy.labels))
    text = "Import matrix\n" + labelled(economy.z, economy.labels)
    assert "an import matrix" in asked(p.fresh(), text)
    assert "satellite" in asked(p.fresh(), labelled(economy.jobs, economy.labels, ["Jobs"]))


def test_a_table_that_does_not_balance_is_shown_without_a_hint(p):
    frame = Economy.random(4, 6).frame()
    frame.loc["Output"] = 1.3 * frame.sum()
    said = asked(p, frame.to_csv())
    assert "miss output" in said
    assert "at B2:G7" in said
    assert "to take it" not in said
    assert "cannot be sure" in (p.root / "tables/t/review.html").read_text("utf-8")


def test_hints_stand_alone(p):
    economy = Economy.random(5, 5)
    frame = economy.frame()
    frame.loc["Zed"] = frame.sum()
    path = p.write("book.csv", frame.to_csv())
    for name, hint in (("a", ["--flows", "B2:F6"]), ("b", ["--output", "9"])):
        p.ioflow("import", path, "--to", f"tables/{name}", *hint)
        close(p.load(name).output, economy.x, 1e-9)
    assert "not a range" in asked(p, frame.to_csv(), "--flows", "B2-F6")
    assert '"2019"' in asked(p.fresh(), "Table for 2019\n" + frame.to_csv(), "--year", 2020)


def test_an_unknown_row_is_left_out_of_value_added_and_named(p):
    frame = Economy.random(6, 5).frame().rename({"Wages": "Xq", "Profit": "Zq"})
    done = p.ioflow("import", p.write("book.csv", frame.to_csv()), "--to", "tables/t")
    assert manifest(p)["value_added"] == []
    assert '"Xq", "Zq" was not counted' in done.stderr


def test_a_published_inverse_is_reproduced(p):
    economy = Economy.random(7, 6)
    frames = {"Flows": economy.frame(), "L": pd.DataFrame(economy.inverse, *[economy.labels] * 2)}
    with pd.ExcelWriter(p.root / "book.xlsx") as book:
        for name, frame in frames.items():
            frame.to_excel(book, sheet_name=name)
    said = p.ioflow("import", "book.xlsx", "--to", "tables/t").stdout
    assert 'Reproduces the published inverse on sheet "L"' in said


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out"])
def test_our_own_export_keeps_its_manifest(examples, name):
    examples.ioflow("export", "us-2012", "--to", name)
    examples.ioflow("import", name, "--to", "tables/t")
    mine, original = examples.load(), examples.load("us-2012")
    close(mine.satellites["employment"], original.satellites["employment"], 1e-6)


def test_the_review_page_colours_cells_and_keeps_labels_as_text(p):
    path = p.write("book.csv", TWO_SECTORS.replace("Agriculture", "<i>R&D</i>"))
    p.ioflow("import", path, "--to", "tables/t")
    page = (p.root / "tables/t/review.html").read_text("utf-8")
    assert "<i>" not in page
    assert '<td class="flows figure">150</td>' in page
    assert '<td class="households figure">400</td>' in page
    assert '<td class="wages figure">300</td>' in page


def test_a_year_in_a_cell_of_its_own_titles_the_table_below(p):
    years = {2018: Economy.random(1, 4), 2019: Economy.random(2, 4)}
    text = "".join(f"Table,{year}\n{one.frame().to_csv()}\n" for year, one in years.items())
    p.ioflow("import", p.write("book.csv", text), "--to", "tables/t", "--year", 2019)
    close(p.load().flows, years[2019].z, 1e-12)


@pytest.mark.parametrize("share", [0.06, 0.3])
def test_home_consumption_does_not_turn_activities_and_commodities_into_sectors(p, share):
    frame = pd.read_csv(io.StringIO(accounts(["Labour", "Capital", "Households"])), index_col=0)
    eaten = share * frame.loc["a1", "c1"]
    frame.loc["a1", ["c1", "Households"]] += [-eaten, eaten]
    frame.loc["c1", "Households"] -= eaten
    p.ioflow("import", p.write("sam.csv", frame.to_csv()), "--to", "tables/t")
    marketed = S.astype(float)
    marketed[0, 0] -= eaten
    close(p.load().supply, np.vstack([marketed, [eaten, 0, 0]]), 1e-9)
    close(p.load().flows, np.vstack([U, [0, 0, 0]]), 1e-9)


def test_an_unknown_row_after_wages_is_named(p):
    frame = Economy.random(6, 5).frame().rename({"Profit": "Xq"})
    frame.loc["Value added"] = frame.loc[["Wages", "Xq"]].sum()
    p.ioflow("import", p.write("book.csv", frame.to_csv()), "--to", "tables/t")
    assert 'Add "Xq" if' in (p.root / "tables/t/table.yaml").read_text("utf-8")

"""What import says, asks and takes as a hint."""

import pytest
from economies import Economy
from harness import S, U, close, supply_use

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

"""Each world database is imported from its own layout, or refused by name."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from databases import (
    FIGARO_USES,
    SNA_INPUTS,
    SNA_USES,
    World,
    exiobase,
    figaro_cells,
    figaro_lines,
    saved_extension,
    saved_system,
    sdmx,
    text,
    workbook,
    zipped,
)
from harness import close

from ioflow.config.manifest import Manifest
from ioflow.config.table_files import find_table
from ioflow.files import archives, chunks
from ioflow.grids import data_files
from ioflow.notes import collect_notes
from ioflow.readers.build import build_with_parents
from ioflow.readers.from_manifest import read_table
from ioflow.units import conversion_factor


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 400)


def imported(p, files, *options):
    p.ioflow("import", *(p.write(*file) for file in files.items()), *options, "--to", "tables/t")
    with collect_notes() as notes:
        return build_with_parents(find_table(p.root / "tables/t")), " ".join(notes.texts)


def refused(p, files, *options):
    paths = [p.write(*file) for file in files.items()]
    said = p.ioflow("import", *paths, *options, "--to", "tables/t", code=2).stderr
    assert not (p.root / "tables/t").exists()
    return said


def agrees(found, w, unit, households=None, warning=None):
    table, warnings = found
    assert warning in warnings if warning else not warnings
    assert list(zip(table.sectors.regions, table.sectors.codes, strict=True)) == w.rows
    close(table.flows, w.z, 1e-9)
    close(table.output, w.x, 1e-9)
    close(table.final_demand, w.y, 1e-9)
    close(table.primary.amounts[table.primary.among(table.value_added)].sum(0), w.added, 1e-9)
    assert conversion_factor(table.unit, unit) == 1
    assert [group.spending for group in table.households] == ([(households,)] if households else [])
    if households:
        close(table.primary.amounts[table.primary.among(table.wages)].sum(0), w.wages, 1e-9)
        assert table.households[0].income == table.wages
    return table


@pytest.mark.parametrize(
    ("version", "coefficients"), [("3.8", False), ("3.8", True), ("3.9", False)]
)
def test_exiobase(p, version, coefficients):
    homes = "Final consumption expenditure by households"
    w = World(
        sectors=["Paddy rice", "Vegetables, fruit, nuts"], uses=[homes, "Exports: Total (fob)"]
    )
    found = imported(p, {"IOT.zip": zipped(exiobase(w, version, coefficients))})
    (emitted,) = agrees(found, w, "EUR million", homes).satellites.values()
    close(emitted.amounts, [3 * w.x, 0 * w.x], 1e-9)
    p.run("{target: final_demand, percent: 10}", model="household-closed")
    assert p.total("output").induced > 0


@pytest.mark.parametrize("coefficients", [False, True])
def test_exiobases_flows_are_never_copied(p, coefficients):
    w, room = World(), np.empty((6, 6), order="F")
    file = p.write("IOT.zip", zipped(exiobase(w, "3.9", coefficients)))
    table = read_table(
        Manifest.read({"file": file}), data_files.read_data_file, lambda rows, columns: room
    )
    assert table.flows is room
    close(room, w.z, 1e-9)


def test_pymrio_keeps_glorias_value_added_by_region_and_eoras_stressors_twice(p):
    w = World()
    at_home = np.equal.outer(["AT", "NA"], [region for region, _ in w.rows])
    paid = (at_home[:, None] * w.sna_inputs()).reshape(8, -1)
    items = pd.MultiIndex.from_product([["AT", "NA"], SNA_INPUTS], names=["region", "inputtype"])
    files = saved_system(w, unit="‘000 US$") | saved_extension(w, "VA/", items, "‘000 US$", paid)
    files |= saved_extension(w, "Q/", pd.Index(["N", "N"], name="stressor"), "t", [w.x, 2 * w.x])
    table = agrees(imported(p, {"saved.zip": zipped(files)}), w, "USD thousand", SNA_USES[0])
    assert table.value_added == tuple(SNA_INPUTS)
    assert table.satellites["Q"].items == ("N (row 1)", "N (row 2)")


def icio(edition=2023):
    w = World(["AUS", "ROW"], ["A01_02", "T"], ["HFCE", "GFCF", "DPABR"])
    labels = ["_".join(label) for label in w.rows + w.uses]
    rows = [["V1", *labels, "OUT"] if edition > 2021 else ["", *labels, "TOTAL"]]
    rows += [[labels[k], *line, w.x[k]] for k, line in enumerate(w.body())]
    below = {"TLS": w.taxes, "VA": w.added, "OUT": w.x}
    if edition == 2021:
        below = {"AUS_TAXSUB": w.taxes * [1, 1, 0, 0], "ROW_TAXSUB": w.taxes * [0, 0, 1, 1]}
        below |= {"VALU": w.added, "OUTPUT": w.x}
    return w, rows + [[label, *w.below(line), ""] for label, line in below.items()]


@pytest.mark.parametrize("edition", [2021, 2023])
def test_icio_whatever_the_order_of_its_rows(p, edition):
    w, rows = icio(edition)
    agrees(imported(p, {"2018.csv": text([rows[0], *rows[:0:-1]])}), w, "USD million")
    assert "no wages" in (p.root / "tables/t/table.yaml").read_text()


def test_a_zip_of_several_years_needs_one_chosen(p):
    w, rows = icio()
    years = {"ICIO2021_2017.csv": text(rows[:-2]), "ICIO2021_2018.csv": text(rows)}
    files = {"ICIO_2015-2018.zip": zipped(years | {"ReadMe.txt": "Read me"})}
    assert '"2017", "2018"' in refused(p, files)
    assert "no table for 2021" in refused(p, files, "--year", 2021)
    assert "value added" in refused(p, files, "--year", 2017)
    assert agrees(imported(p, files, "--year", 2018), w, "USD million").year == 2018


@pytest.mark.parametrize(
    ("old", "new"), [("TLS", "IMPORTS"), ("ROW_GFCF", "ROW_EXPO"), ("\nROW_T,", "\nROW_U,")]
)
def test_an_unknown_edition_of_icio_is_refused(p, old, new):
    said = refused(p, {"2030.csv": text(icio()[1]).replace(old, new)})
    assert "no edition of the OECD's ICIO" in said


def figaro_matrix(w):
    header = ["rowLabels", *map("_".join, w.rows + w.uses)]
    return [header, *(["_".join(row), *line] for row, line in figaro_lines(w).items())]


@pytest.mark.parametrize("prefix", ["", "CPA_"])
def test_figaros_matrix(p, prefix):
    w = World(["NO", "FIGW1"], [prefix + code for code in ("C31_32", "P85", "U")], FIGARO_USES)
    agrees(imported(p, {"matrix.csv": text(figaro_matrix(w))}), w, "EUR million", "P3_S14")


def test_figaros_flat_file(p):
    w = World(uses=FIGARO_USES)
    rows = [["icioiRow", "icioiCol", "refArea", "rowIi", "counterpartArea", "colIi", "obsValue"]]
    for row, line in figaro_lines(w).items():
        cells = zip(w.rows + w.uses, line, strict=True)
        rows += [["_".join(row), "_".join(column), *row, *column, v] for column, v in cells]
    files = {"flat_24ed_2022.zip": zipped({"flat.csv": text(rows)})}
    assert "no table for 2021" in refused(p, files, "--year", 2021)
    agrees(imported(p, files, "--year", 2022), w, "EUR million", "P3_S14")


FIGARO_KEYS = "freq,ind_use,ind_ava,c_dest,unit,c_orig"


@pytest.mark.parametrize("layout", ["csv", "tsv", "labelled"])
def test_figaro_from_the_database(p, layout):
    w, cells = figaro_cells()
    data = gzip.compress(sdmx(FIGARO_KEYS, cells, layout).encode())
    found = imported(p, {f"fcp_2024.{layout.replace('labelled', 'csv')}.gz": data}, "--year", 2021)
    agrees(found, w, "EUR million", "P3_S14")


@pytest.mark.parametrize(
    ("position", "code"), [(1, "P51G"), (1, "A01"), (2, "D35"), (2, "D1"), (3, "AT"), (5, "AT")]
)
def test_a_filtered_download_of_figaro_is_refused(p, position, code):
    cells = [cell for cell in figaro_cells()[1] if cell[0][position] != code]
    assert "no edition of FIGARO" in refused(p, {"fcp.csv": sdmx(FIGARO_KEYS, cells)})


def test_figaros_use_table_and_unknown_rows_are_refused(p):
    matrix = text(figaro_matrix(World(uses=FIGARO_USES)))
    assert "use table" in refused(p, {"use.csv": matrix.replace("\nAT_", "\nAT_CPA_")})
    assert "W2_B1G" in refused(p, {"new.csv": matrix + "W2_B1G" + ",1" * 16})


def national(prefix=""):
    """With totals beside their parts, and an aggregate beside its sectors."""
    w = World([""], [prefix + c for c in ("C10", "C11", "D35")], ["P3_S14", "P3_S13", "P51G", "P6"])
    codes = [code for _, code in w.rows]
    table = pd.DataFrame(w.body(), codes, codes + [code for _, code in w.uses])
    below = {"IMP": w.taxes / 2, "D21X31": w.taxes / 2, "D1": w.wages, "D11": w.wages / 2}
    for code, line in (below | {"B2A3G": w.rest, "B1G": w.added, "P1": w.x}).items():
        table.loc[code] = w.below(line, np.nan)
    table.loc[prefix + "C10-12"] = table.iloc[:2].sum()
    table[prefix + "C10-12"], table["P3"] = (
        table[codes[:2]].sum(axis=1),
        table.P3_S14 + table.P3_S13,
    )
    return w, table


def eurostat(table, sides, flow="DOM", country="AT"):
    cells = table.stack().dropna().items()
    keys = f"freq,unit,stk_flow,{sides},geo"
    return keys, [(("A", "MIO_EUR", flow, *labels, country), value) for labels, value in cells]


@pytest.mark.parametrize("layout", ["csv", "tsv", "labelled"])
def test_eurostats_symmetric_table_is_chosen_among_others(p, layout):
    w, table = national("CPA_")
    keys, cells = eurostat(table, "prd_ava,prd_use")
    cells += eurostat(2 * table, "", country="BE")[1]
    files = {f"naio.{layout.replace('labelled', 'csv')}": sdmx(keys, cells, layout)}
    assert 'country is one of "AT", "BE"' in refused(p, files)
    assert "no figures match" in refused(p, files, "--select", "country=AT", "--year", 2020)
    agrees(imported(p, files, "--select", "country=at"), w, "EUR million", "P3_S14")


def test_wages_are_known_where_another_part_of_value_added_is_not(p):
    w, table = national()
    data = sdmx(*eurostat(table.drop("B2A3G"), "ind_ava,ind_use"))
    agrees(imported(p, {"naio.csv": data}), w, "EUR million", "P3_S14")


@pytest.mark.parametrize("layout", ["csv", "tsv"])
def test_a_listed_cell_may_be_confidential_but_not_wrong_or_repeated(p, layout):
    keys, (first, *cells) = eurostat(national()[1], "ind_ava,ind_use")

    def with_last(*last):
        return {f"naio.{layout}": sdmx(keys, [*cells, *last], layout)}

    assert f"line {len(cells) + 2}" in refused(p, with_last((first[0], "1.2.3")))
    assert "not a number" in refused(p, with_last((first[0], "inf")))
    assert "twice" in refused(p, with_last(first, first))
    assert f"line {len(cells) + 2}" in refused(p, with_last((first[0][1:], 1)))
    assert "1 suppressed cell" in imported(p, with_last((first[0], None)))[1]


@pytest.mark.parametrize("prices", ["domestic", "basic", "purchasers"])
def test_eurostats_supply_and_use_balance_at_any_prices(p, prices):
    w, use = national()
    codes = ["C10", "C11", "D35"]
    supply = pd.DataFrame(np.diag(w.x), codes, codes)
    supply.loc[["C10", "C11"], ["C10", "C11"]] += np.array([[-5, 5], [5, -5]])
    supply = supply.assign(TOTAL=w.x, P7=w.taxes / 2, OTTM=[4, 2, -6], D21X31=w.taxes / 2)
    for row in {"domestic": [], "basic": ["IMP"], "purchasers": ["IMP", "D21X31"]}[prices]:
        use.loc[codes, codes] += np.diag(w.taxes / 2)
        use = use.drop(row)
    if prices == "purchasers":
        use.loc[codes, "P6"] += [4, 2, -6]
    supply, use = (t.rename(index=lambda c: "CPA_" * (c in codes) + c) for t in (supply, use))
    flow = "DOM" if prices == "domestic" else "TOTAL"
    files = {
        "a.csv": sdmx(*eurostat(use, "prd_ava,ind_use", flow)),
        "b.tsv": sdmx(*eurostat(supply, "prd_amo,ind_impv", "TOTAL"), "tsv"),
    }
    for name, data in files.items():
        assert "supply or a use table" in refused(p, {name: data.replace("C10-12", "X")})
    table, warnings = imported(p, files)
    assert not warnings
    assert (table.valuation == "purchasers") == (prices == "purchasers")
    close(table.supply, supply[codes], 1e-9)
    close(table.primary.amounts[table.primary.among(table.value_added)].sum(0), w.added, 1e-9)


def world_sheet(database):
    codes = {"wiod": ["CONS_h", "GFCF"], "adb": ["F1", "F4"]}[database]
    w = World(["AUS", "RoW"], ["c1", "c2"], codes)
    uses = ["Final consumption expenditure by households", "Gross fixed capital formation"]
    regions, codes = ([label[k] for label in w.rows + w.uses] for k in (0, 1))
    heads = [["Farms", "Mills"] * 2 + uses * 2, [region.upper() for region in regions]]
    below = [
        ("II_fob", "Total intermediate consumption", "r60", w.z.sum(0)),
        ("TXSP", "taxes less subsidies on products", "r99", w.taxes / 2),
        ("VA", "Value added at basic prices", "r64", w.added),
        ("IntTTM", "International Transport Margins", "trs", w.taxes / 2),
        ("GO", "TOTAL", "r69", w.x),
    ]
    rows = [[c, "", r, c, *line] for (r, c), line in zip(w.rows, w.body(), strict=True)]
    rows += [[code, name, "TOT", number, *w.below(line)] for code, name, number, line in below]
    if database == "wiod":
        top = [["WIOT"], [], ["(industry-by-industry)", "", "", "", *codes]]
        top += [["(millions of US$)", "", "", "", *heads[0]], [""] * 4 + heads[1], []]
        return w, top + rows
    top = [["MRIO"], [], [], [], *([""] * 4 + line for line in (*heads, codes))]
    return w, top + [["", *row[1:]] for row in rows]


@pytest.mark.parametrize("database", ["wiod", "adb"])
def test_wiod_and_adb(p, database):
    w, rows = world_sheet(database)
    rows[:0] = [[]] * (database == "adb")
    data = workbook({"Legend": [["AUS", "Australia"]], "2014": rows})
    table = agrees(imported(p, {"world.xlsx": data}), w, "USD million")
    assert table.categories.select([w.uses[0][1]], ["RoW"]).tolist() == [2]


def test_wiod_in_last_years_prices_is_warned_of_and_a_new_row_refused(p):
    w, rows = world_sheet("wiod")
    extra = ["COMP", "Compensation of employees", "TOT", "r70", *w.below(w.wages)]
    assert "no edition of WIOD" in refused(p, {"new.xlsx": workbook({"2014": [*rows, extra]})})
    years = {f"WIOT{year}_Nov16_PYP.xlsx": workbook({"A": rows}) for year in (2013, 2014)}
    found = imported(p, {"WIOTS.zip": zipped(years)}, "--year", 2014)
    agrees(found, w, "USD million", warning="WIOT2014_Nov16_PYP.xlsx is in the prices of another")


def eora(subsidies=1):
    w = World()
    w.rows[-1] = ("ROW", "TOTAL")
    paid = w.sna_inputs() * [[1], [1], [subsidies], [1]]
    figures = {"T": w.z, "FD": w.y, "VA": paid, "Q": w.x[None], "QY": np.ones((1, 4))}
    labels = {
        "T": [["Land", region, "Industries", code, ""] for region, code in w.rows],
        "FD": [["Land", region, "Final Demand", code, ""] for region, code in w.uses],
        "VA": [["Primary Inputs", item, ""] for item in SNA_INPUTS],
        "Q": [["Energy Usage (TJ)", "Coal", ""]],
    }
    return (
        w,
        {f"Eora26_2017_bp_{key}.txt": text(m.tolist(), "\t") for key, m in figures.items()},
        {f"labels_{key}.txt": text(rows, "\t") for key, rows in labels.items()},
    )


def test_eora_with_its_labels_apart(p):
    w, figures, labels = eora()
    assert "indices.zip" in refused(p, {"eora.zip": zipped(figures)})
    files = {"indices.zip": zipped(labels), "eora.zip": zipped(figures)}
    short = labels | {"labels_T.txt": labels["labels_T.txt"].partition("\n")[2]}
    assert "labels for 5" in refused(p, files | {"indices.zip": zipped(short)})
    table = agrees(imported(p, files), w, "USD thousand", SNA_USES[0])
    assert table.satellites["Q"].units == ("TJ",)
    assert not p.run("{target: final_demand, region: ROW, sector: TOTAL, add: 1}")


def test_eoras_subsidies_are_subtracted_if_printed_positive(p):
    w, figures, labels = eora(subsidies=-1)
    found = imported(p, {"eora.zip": zipped(figures | labels)})
    agrees(found, w, "USD thousand", SNA_USES[0], warning="subsidies are positive")


def gloria(secondary=0, markup="001", release="059"):
    w = World()
    industries = np.array([0, 1, 2, 6, 7, 8])
    products = industries + 3
    t, y, v, q = np.zeros((12, 12)), np.zeros((12, 4)), np.zeros((8, 12)), np.zeros((1, 12))
    t[industries, products], t[np.ix_(products, industries)], t[0, 4] = w.x, w.z, secondary
    v[:4, :3], v[4:, 6:9] = np.hsplit(w.sna_inputs(), 2)
    y[products], q[0, industries] = w.y, 2 * w.x
    name = f"20240111_120secMother_AllCountries_002_{{}}-Results_2022_059_Markup{markup}(full).csv"

    def packed(**matrices):
        return zipped({name.format(key): text(m.tolist()) for key, m in matrices.items()})

    readme = {
        "Regions": [["Lfd_Nr", "Region_acronyms"], [1, "AT"], [2, "NA"]],
        "Sectors": [["Sector_names"], *([code] for _, code in w.rows[:3])],
        "Value added and final demand": [
            ["Value_added_names", "Final_demand_names"],
            *zip(SNA_INPUTS, [*SNA_USES, "", ""], strict=True),
        ],
        "Satellites": [["Sat_head_indicator", "Sat_indicator", "Sat_unit"], ["Air", "CO2", "kt"]],
    }
    return w, {
        "satellites.zip": packed(TQ=q, YQ=np.ones((1, 4))),
        "GLORIA_MRIOs_59_2022.zip": packed(T=t, Y=y, V=v),
        f"GLORIA_ReadMe_{release}.xlsx": workbook(readme),
    }


def test_gloria_is_read_though_its_file_is_past_the_limit_on_cells(p, monkeypatch):
    monkeypatch.setattr(archives, "MOST_CELLS", 100)
    w, files = gloria()
    emitted = agrees(imported(p, files), w, "USD thousand", SNA_USES[0]).satellites["Q"]
    assert (emitted.items, emitted.units) == (("Air / CO2",), ("kt",))
    close(np.hstack([emitted.amounts, emitted.final]), [[*2 * w.x, 1, 1, 1, 1]], 1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"secondary": 1}, "no edition of GLORIA"),
        ({"markup": "005"}, "basic prices"),
        ({"release": "057"}, "different releases"),
    ],
)
def test_gloria_is_never_half_read(p, change, message):
    assert message in refused(p, gloria(**change)[1])


def test_a_key_that_the_format_does_not_have_is_refused(p):
    assert "country" in refused(p, {"2018.csv": text(icio()[1])}, "--select", "country=AUS")


def two_years():
    """The second is twice the first, and each has an extension of its own."""
    first, second, files = World(), World(), {}
    second.z, second.y = 2 * first.z, 2 * first.y
    for year, w in {2019: first, 2020: second}.items():
        files |= saved_system(w, folder := f"2019-2020/IOT_{year}_pxp/")
        files |= saved_extension(w, f"{folder}air{year}/", ["CO2"], ["kg"], w.x[None])
    return first, files


def test_pymrios_folders_of_two_years_need_one_chosen(p):
    first, files = two_years()
    both = {"both.zip": zipped(files)}
    assert '"2019", "2020"' in refused(p, both)
    assert "several years" in p.run(table="../both.zip", code=2)
    assert "no table for 2021" in refused(p, both, "--year", 2021)
    table, _ = imported(p, both, "--year", 2020)
    close(table.output, 2 * first.x, 1e-9)
    assert list(table.satellites) == ["air2020"]


def test_pymrios_only_year_is_not_passed_off_as_another(p):
    files = {"IOT_2019_pxp.zip": zipped(saved_system(World()))}
    assert "named for 2019" in imported(p, files, "--year", 2020)[1]


@pytest.mark.parametrize("ending", ["parq", "par"])
def test_pymrios_other_endings_are_parquet(ending):
    assert archives.Source(Path(f"Z.{ending}")).ending == ".parquet"


def test_only_a_country_with_both_kinds_shows_the_full_eora(p):
    w, figures, labels = eora()

    def marked(count):
        old = f"{w.rows[0][0]}\tIndustries"
        new = labels["labels_T.txt"].replace(old, old.replace("Industries", "Commodities"), count)
        return {"eora.zip": zipped(figures | labels | {"labels_T.txt": new})}

    assert "full Eora" in refused(p, marked(1))
    agrees(imported(p, marked(-1)), w, "USD thousand", SNA_USES[0])


@pytest.mark.parametrize(
    ("shares", "exported"),
    [
        ({"U2": 0.5, "U3": 0.2, "D0": 0.3}, 1),
        ({"B0": 0.7, "U2": 0.5, "U3": 0.2, "D0": 0.3}, 1),
        ({"S21": 0.7, "S2111": 0.5, "S22": 0.3}, 1),
        ({"U2": 0.5, "U3": 0.2}, 0.7),
    ],
)
def test_eurostats_exports_are_those_inside_and_outside_the_union(p, shares, exported):
    w, table = national()
    parts = {f"P6_{partner}": share * table.P6 for partner, share in shares.items()}
    cells = eurostat(table.assign(**parts).drop(columns="P6"), "prd_ava,prd_use")
    found, warnings = imported(p, {"naio.csv": sdmx(*cells)})
    is_export = [code.startswith("P6") for code in found.categories.codes]
    close(found.final_demand[:, is_export].sum(axis=1), exported * w.y[:, 3], 1e-9)
    assert ("P6_D0 (outside)" in warnings) == (exported < 1)


def test_eurostats_table_in_last_years_prices_is_warned_of(p):
    data = sdmx(*eurostat(national()[1], "prd_ava,prd_use")).replace(":X(", ":NAIO_10_PYP1700(")
    assert "previous year's prices" in imported(p, {"naio.csv": data})[1]


def test_import_writes_the_year_of_eurostats_table(p):
    imported(p, {"naio.csv": sdmx(*eurostat(national()[1], "prd_ava,prd_use"))})
    assert "\nyear: 2021\n" in (p.root / "tables/t/table.yaml").read_text(encoding="utf-8")

import pytest
from harness import PAIR, close

LISTED = "satellites: {jobs: {file: listed.csv, sector: code, value: n, %s}, hours: hours.csv}"
HOURS = "sector,Hours\nAgriculture,10\nManufacturing,90\n"
BUY = "{target: final_demand, sector: Agriculture, add: 100, %s}"


def test_a_concordance_with_named_columns_globs_and_weights(p):
    codes = "To,Edition,From\nAgriculture,new,*\nAgriculture,new,3*\nManufacturing,new,3*\n"
    codes += "Manufacturing,new,399\nManufacturing,old,111\n"
    keys = "concordance: {file: codes.csv, code: From, sector: To, where: {Edition: new}}"
    listed = "code,n\n111,260\n311,100\n399,40\n"
    p.table(manifest=LISTED % f"{keys}, weights: hours", listed=listed, codes=codes, hours=HOURS)
    assert "25% of the total" in p.run()
    close(p.account("jobs").base[PAIR], [270, 130], 1e-9)


def test_all_of_a_concordances_problems_come_at_once(p):
    codes, listed = "code,sector\nAA,Farming\nBB,Factories\n", "code,n\nAA,1\nBB,2\nCC,3\n"
    p.table(manifest=LISTED % "concordance: codes.csv", listed=listed, codes=codes, hours=HOURS)
    said = p.run(code=2)
    assert all(word in said for word in ("Farming", "Factories", "CC"))


def test_a_withheld_zero_is_suppressed_and_other_measures_are_no_news(p):
    listed = "code,disclosure_code,qtrly_estabs,n\nAgriculture,N,3,0\nManufacturing,,8,90\n"
    p.table(manifest=LISTED % "unit: jobs", listed=listed, hours=HOURS)
    p.run()
    (said,) = p.provenance()["warnings"]
    assert "1 suppressed cell" in said


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        (
            ", where: {Year: 2019}",
            "Year,sector,n\n2018,Agriculture,1\n2019,Agriculture,5\n2019,Manufacturing,7\n",
        ),
        (", items: n", "item,unit,Agriculture,Manufacturing\nn,,5,7\nCO2,t,1,2\n"),
    ],
)
def test_a_labelled_file_takes_a_filter_and_a_blank_unit(p, keys, text):
    p.table(manifest=f"satellites: {{jobs: {{file: a.csv{keys}}}}}", a=text)
    assert not p.run()
    close(p.account("jobs").base[PAIR], [5, 7], 0)


def test_a_region_is_read_by_codes_in_the_unit_of_its_scale(p):
    keys = "file: a.csv, sector: Code, value: Sales, where: {Area: N}, concordance: codes.csv"
    lines = "Area,Code,Unit,UNIT_MULT,Sales\nN,x,EUR,3,300000\nN,y,EUR,3,200000\nS,x,EUR,3,1\n"
    manifest = f"unit: EUR million\nsteps: [{{regionalize: {{{keys}, measure: output}}}}]"
    p.table(manifest=manifest, a=lines, codes="x,Agriculture\ny,Manufacturing\n")
    p.run()
    close(p.account("output").base[PAIR], [300, 200], 1e-9)


def test_balance_and_aggregate_name_their_columns(p):
    totals = "{file: a.csv, sector: S, row_total: Sold, column_total: Bought, output: Made}"
    groups = "{file: a.csv, sector: S, group: G}"
    lines = "S,G,H,Bought,Sold,Made\nAgriculture,Goods,a,400,700,1100\n"
    lines += "Manufacturing,Goods,a,650,350,2200\n"
    p.table(manifest=f"steps: [{{balance: {totals}}}, {{aggregate: {groups}}}]", a=lines)
    p.run()
    close(p.account("output").base["Goods"], 3300, 1e-6)


def test_margins_and_a_deflator_take_a_filter(p):
    p.table(manifest="year: 2020")
    margins = "Year,Good,Manufacturing,VAT\n2019,Agriculture,0.5,0\n2020,Agriculture,0.2,0.1\n"
    p.write("scenarios/m.csv", margins)
    p.write(
        "scenarios/d.csv", "geo,year,index\nUK,2020,100\nUK,2021,105\nFR,2020,100\nFR,2021,110\n"
    )
    keys = "margins: {file: m.csv, where: {Year: 2020}, sector: Good, taxes: VAT}, "
    p.run(BUY % (keys + "year: 2021, deflator: {file: d.csv, where: {geo: FR}}"))
    close(
        p.account("final_demand").change.groupby("sector").sum()[PAIR], [70 / 1.1, 20 / 1.1], 1e-9
    )


def test_a_deflator_of_another_sector_says_so(p):
    p.table(manifest="year: 2020")
    p.write("scenarios/d.csv", "year,Manufacturing\n2020,100\n2021,105\n")
    assert 'headed "Manufacturing"' in p.run(BUY % "year: 2021, deflator: d.csv", code=2)

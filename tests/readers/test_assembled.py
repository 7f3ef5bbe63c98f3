"""Tables that are not one rectangle with a column of labels: pages, lists, parts, indentation."""

import pytest
from harness import close

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FLOWS = [[150, 500], [200, 100]]
PAGED = """
file: z.csv
flows: B2:C3
labels: A
pages: [{file: y.csv, range: "B2:B3", at: D2}, {file: v.csv, range: "B2:C2", at: B4}]
final_demand: {Households: D}
primary_inputs: {Wages: 4}
"""
LIST = (
    "year,from,to,value\n2018,a,a,1\n2019,a,a,150\n2019,b,a,200\n2019,a,b,500\n2019,b,b,100\n"
    "2019,W,a,650\n2019,W,b,1400\n2019,a,H,350\n2019,b,H,1700\n"
)
LISTED = """
file: list.csv
cells: {rows: B, columns: C, values: D2, where: {A: 2019}}
flows: B2:C3
labels: A
final_demand: {Households: D}
primary_inputs: {Wages: 4}
"""


def table(p, manifest, **files):
    for name, text in files.items():
        p.write(f"tables/t/{name}.csv", text.encode())
    p.write("tables/t/table.yaml", manifest)


def pages(p, manifest=PAGED, demand="1700"):
    y = f",Households\na,350\nb,{demand}\n"
    table(p, manifest, z=",a,b\na,150,500\nb,200,100\n", y=y, v=",a,b\nWages,650,1400\n")


def refusal(p):
    return p.ioflow("inspect", "t", code=2).stderr


def test_pages_in_other_files_complete_the_table(p):
    pages(p)
    close(p.load().output, [1000, 2000], 1e-9)
    close(p.load().primary_inputs, [[650, 1400]], 1e-9)


def test_a_bad_cell_on_a_page_is_named_in_its_own_file(p):
    pages(p, demand="lots")
    assert "y.csv, cell B3" in refusal(p)


def test_a_page_may_not_cover_a_figure(p):
    pages(p, PAGED.replace("at: D2", "at: C2"))
    assert "would cover the figure in C2" in refusal(p)


def test_a_list_of_cells_is_laid_out(p):
    table(p, LISTED, list=LIST)
    close(p.load().flows, FLOWS, 1e-9)
    close(p.load().output, [1000, 2000], 1e-9)


def test_a_list_of_two_years_needs_where(p):
    table(p, LISTED.replace(", where: {A: 2019}", ""), list=LIST)
    assert "given twice" in refusal(p)


def test_parts_are_named_after_their_sector(p):
    lines = ["A,Public", ",Private", "B,Public", ",Private", "C,Public", ",Private", "D,Private"]
    text = "".join(f"{line},1,1,1,1,1,1,1,20\n" for line in lines)
    table(p, "file: t.csv\nflows: C1:I7\nlabels: A\nparts: B\nfinal_demand: {All: J}", t=text)
    assert list(p.load().output.index[-3:]) == ["C - Public", "C - Private", "D"]


def test_an_indented_label_is_the_nearest_to_the_left(p):
    text = "Goods,,,,\n,Farms,150,500,350\nServices,,200,100,1700\n"
    keys = "file: t.csv\nflows: C2:D3\nlabels: B\nindented: true\nfinal_demand: {All: E}"
    table(p, keys, t=text)
    assert list(p.load().output.index) == ["Farms", "Services"]

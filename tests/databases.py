"""Invented figures in the layouts of the world databases."""

import csv
import io
import json
import zipfile
from itertools import product

import numpy as np
import pandas as pd
import xlsxwriter

SNA_INPUTS = [
    "Compensation of employees D.1",
    "Taxes on production D.29",
    "Subsidies on production D.39",
    "Net operating surplus B.2n",
]
SNA_USES = ["Household final consumption P.3h", "Gross fixed capital formation P.51"]
FIGARO_USES = ["P3_S13", "P3_S14", "P3_S15", "P51G", "P5M"]


class World:
    """A balanced table, whose costs are taxes on products, wages, and other value added."""

    def __init__(self, regions=("AT", "NA"), sectors=("A01", "C31_32", "P85"), uses=SNA_USES):
        rng = np.random.default_rng(3)
        self.rows, self.uses = list(product(regions, sectors)), list(product(regions, uses))
        size = len(self.rows)
        self.z = rng.integers(50, 400, (size, size)) / 8
        self.y = rng.integers(300, 500, (size, len(self.uses))) * size // len(self.uses) / 8
        self.x = self.z.sum(1) + self.y.sum(1)
        self.costs = self.x - self.z.sum(0)
        self.taxes, self.wages = self.costs / 16, self.costs / 2
        self.added = self.costs - self.taxes
        self.rest = self.added - self.wages

    def body(self):
        return np.hstack([self.z, self.y]).tolist()

    def below(self, by_sector, by_use=0.0):
        return [*np.broadcast_to(by_sector, len(self.x)).tolist(), *[by_use] * len(self.uses)]

    def sna_inputs(self):
        """With no row for taxes on products, so that all costs are value added."""
        self.added = self.costs
        return np.outer([1 / 2, 1 / 8, -1 / 16, 7 / 16], self.costs)


def text(rows, delimiter=","):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return out.getvalue()


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(sheets):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return data.getvalue()


def saved(folder, **frames):
    """A system or an extension as pymrio saves it."""
    files = {f"{folder}{key}.txt": frame.to_csv(sep="\t") for key, frame in frames.items()}
    listing = {
        key: {
            "name": f"{key}.txt",
            "nr_index_col": str(frame.index.nlevels),
            "nr_header": str(frame.columns.nlevels),
        }
        for key, frame in frames.items()
    }
    return files | {f"{folder}file_parameters.json": json.dumps({"files": listing})}


def saved_system(w, folder="", unit="M.EUR", coefficients=False):
    rows = pd.MultiIndex.from_tuples(w.rows, names=["region", "sector"])
    uses = pd.MultiIndex.from_tuples(w.uses, names=["region", "category"])
    key, flows = ("A", w.z / w.x) if coefficients else ("Z", w.z)
    frames = {key: pd.DataFrame(flows, rows, rows), "Y": pd.DataFrame(w.y, rows, uses)}
    return saved(folder, **frames, unit=pd.DataFrame({"unit": unit}, rows))


def saved_extension(w, folder, items, units, amounts):
    columns = pd.MultiIndex.from_tuples(w.rows, names=["region", "sector"])
    frame = pd.DataFrame(amounts, items, columns)
    return saved(folder, F=frame, unit=pd.DataFrame({"unit": units}, items))


def exiobase(w, version, coefficients=False):
    paid = {
        "Taxes less subsidies on products purchased: Total": w.taxes,
        "Other net taxes on production": w.rest / 4,
        "Compensation of employees; wages, salaries: Low-skilled": w.wages / 4,
        "Compensation of employees; wages, salaries: High-skilled": w.wages * 3 / 4,
        "Operating surplus: Remaining net operating surplus": w.rest * 3 / 4,
    }
    emitted = {"CO2": 3 * w.x, "Blank": np.full(len(w.x), np.nan)}
    folder, extensions = "", {"factor_inputs": paid, "air": emitted}
    if version == "3.8":
        folder, extensions = "IOT_2019_pxp/", {"satellite": paid | emitted}
    files = saved_system(w, folder, coefficients=coefficients)
    for name, lines in extensions.items():
        items = pd.Index(list(lines), name="stressor")
        units = ["M.EUR" if item in paid else "kg" for item in lines]
        files |= saved_extension(w, f"{folder}{name}/", items, units, list(lines.values()))
    return files


def figaro_lines(w, home="W2"):
    lines = dict(zip(w.rows, w.body(), strict=True))
    below = {"D21X31": w.taxes, "OP_RES": 0, "OP_NRES": 0, "D1": w.wages}
    below |= {"D29X39": w.rest / 4, "B2A3G": w.rest * 3 / 4}
    return lines | {(home, code): w.below(line) for code, line in below.items()}


def figaro_cells():
    """As Eurostat's database lists them."""
    w = World(["AT", "WRL_REST"], ["A01", "C10-12", "D35"], FIGARO_USES)
    return w, [
        (("A", use, row, buyer, "MIO_EUR", seller), value)
        for (seller, row), line in figaro_lines(w, "DOM").items()
        for (buyer, use), value in zip(w.rows + w.uses, line, strict=True)
    ]


def sdmx(dimensions, cells, layout="csv"):
    """Cells pair their keys with 2021's figure, or with None if it is confidential."""
    names = dimensions.split(",")
    if layout == "tsv":
        rows = [[",".join(keys), ": ", ": @C" if v is None else f"{v} p"] for keys, v in cells]
        return text([[dimensions + "\\TIME_PERIOD", "2020 ", "2021 "], *rows], "\t")
    header = [*names, "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG", "CONF_STATUS"]
    rows = [[*keys, 2021, v, "p", "C" if v is None else ""] for keys, v in cells]
    if layout == "csv":
        return text([["DATAFLOW", *header], *(["ESTAT:X(1.0)", *row] for row in rows)])
    labelled = [
        [cell for code in row for cell in (code, "In words, so")] for row in (header, *rows)
    ]
    return text([["STRUCTURE", *labelled[0]], *(["dataflow", *row] for row in labelled[1:])])

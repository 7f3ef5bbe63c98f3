"""One invented economy, and the many ways in which agencies might print it."""

from dataclasses import dataclass, field

import numpy as np

SECTORS = [
    "Farming",
    "Mining",
    "Food",
    "Textiles",
    "Chemicals",
    "Metals",
    "Machinery",
    "Energy",
    "Building",
    "Shops",
]
SECTORS += ["Hotels", "Freight", "Banks", "Schools"]
FEATURES = [
    "codes", "numbers", "tiers", "notes", "checks", "nan", "no header", "labels last",
    "repeated codes", "inner subtotal", "of which", "stacked imports", "positive imports", "years",
    "totals", "many households", "two wage rows", "subsidies", "blank lines", "demand elsewhere",
    "inputs elsewhere", "decoy", "spanish", "misleading sectors", "alternating imports",
    "earlier prices", "empty rows",
]  # fmt: skip
SPANISH = {
    "Households": "Consumo de los hogares", "Government": "Consumo del gobierno",
    "Investment": "Formación bruta de capital", "Exports": "Exportaciones",
    "Imports": "Importaciones", "Taxes on products": "Impuestos sobre los productos",
    "Compensation of employees": "Remuneración de asalariados", "Output": "Producción",
    "Operating surplus": "Excedente de explotación", "Value added": "Valor agregado",
    "Other taxes on production": "Otros impuestos sobre la producción",
    "Total final demand": "Total demanda final", "Wages and salaries": "Sueldos y salarios",
    "Social contributions": "Cotizaciones sociales",
}  # fmt: skip


@dataclass
class Truth:
    flows: np.ndarray  # with imports in them, if imports are a column
    output: np.ndarray
    value_added: float
    wages: float
    households: float


@dataclass
class Line:
    """A row or column, as weights on those of the economy."""

    name: str
    weights: np.ndarray
    code: str = ""
    tier: str = ""


@dataclass
class Printer:
    seed: int
    features: set
    size: int = field(init=False)

    def __post_init__(self):
        self.rng = np.random.default_rng(self.seed)
        self.size = int(self.rng.integers(6, len(SECTORS) + 1))

    def has(self, feature):
        return feature in self.features

    def economy(self):
        """Rows: home products, imported ones, product taxes, and five of value added. Columns:
        sectors, three of households, government, investment and exports."""
        n, rng = self.size, self.rng
        a = rng.lognormal(0, 1, (n, n)) * (rng.random((n, n)) < 0.85) + np.eye(n)
        a *= rng.uniform(0.3, 0.5, n) / a.sum(axis=0)
        demand = rng.uniform(100, 2000, (n, 6)) * [0.6, 0.6, 0.6, 0.6, 0.7, 1]
        x = np.linalg.solve(np.eye(n) - a, demand.sum(axis=1))
        home = np.hstack([a * x, demand])
        imported = home * rng.uniform(0.05, 0.25, home.shape) * ([1] * (n + 5) + [0])
        taxes = home.sum(axis=0) * rng.uniform(0.02, 0.06, n + 6)
        added = x - (home + imported).sum(axis=0)[:n] - taxes[:n]
        shares = rng.uniform([0.35, 0.05, 0.02, -0.04], [0.5, 0.1, 0.05, -0.01], (n, 4)).T
        parts = np.vstack([shares, 1 - shares.sum(axis=0)]) * added
        return np.vstack([home, imported, taxes, np.pad(parts, ((0, 0), (0, 6)))]), x

    def sector_lines(self, unit):
        lines = [Line(SECTORS[k], unit[k], f"A{10 + 3 * k}") for k in range(self.size)]
        if self.has("misleading sectors"):
            lines[0].name, lines[-1].name = "Export crops", "Household services"
        if self.has("repeated codes"):
            lines[3].code = lines[2].code
        if self.has("of which"):
            lines.insert(5, Line("of which: organic", 0.3 * unit[4], "A22x"))
        if self.has("inner subtotal"):
            lines.insert(4, Line("Goods", unit[:4].sum(axis=0), "G"))
        return lines

    def rows(self):
        n = self.size
        unit = np.eye(2 * n + 6)
        competing = self.has("positive imports")
        sectors = unit[:n] + competing * unit[n : 2 * n]
        imports, (tax, wage, social, other, subsidy, surplus) = unit[n : 2 * n], unit[2 * n :]
        lines = self.sector_lines(sectors)
        lines += [Line("Total", sectors.sum(axis=0))] * self.has("totals")
        margin = []
        if self.has("alternating imports") and self.features <= {"alternating imports", "codes"}:
            lines = [
                k for pair in zip(lines, self.sector_lines(imports), strict=True) for k in pair
            ]
        elif self.has("stacked imports") and not competing:
            margin += [Line("Imports", 0 * tax), *self.sector_lines(imports)]
        elif not competing:
            margin.append(Line("Imports", imports.sum(axis=0)))
        margin.append(Line("Taxes on products", tax))
        margin += [Line("Total", unit[: 2 * n + 1].sum(axis=0))] * self.has("totals")
        if self.has("empty rows"):
            margin.append(Line("Purchases by non-residents", 0 * tax))
        if self.has("two wage rows"):
            margin += [Line("Wages and salaries", wage), Line("Social contributions", social)]
        else:
            margin.append(Line("Compensation of employees", wage + social))
            margin += [Line("Wages and salaries", wage)] * self.has("of which")
        if self.has("subsidies"):
            margin += [Line("Other taxes on production", other)]
            margin += [Line("Subsidies on production", -subsidy)]
        else:
            margin.append(Line("Other taxes on production", other + subsidy))
        margin.append(Line("Operating surplus", surplus))
        margin += [Line("Value added", unit[2 * n + 1 :].sum(axis=0))] * self.has("totals")
        return lines, margin, [Line("Output", unit.sum(axis=0))]

    def columns(self):
        """Imports by product and output are two more columns, after those of the economy."""
        n = self.size
        unit = np.eye(n + 8)
        lines = self.sector_lines(unit)
        lines += [Line("Total", unit[:n].sum(axis=0))] * self.has("totals")
        margin = [Line("Households", unit[n : n + 3].sum(axis=0))]
        if self.has("many households"):
            parts = zip(("Rural", "Towns", "Cities"), unit[n:], strict=False)
            if self.has("tiers"):
                margin = [Line(name, weights, tier="Households") for name, weights in parts]
            else:
                margin = [*(Line(name, weights) for name, weights in parts), *margin]
        for k, name in enumerate(("Government", "Investment", "Exports"), n + 3):
            margin.append(Line(name, unit[k], tier="Other final uses" * self.has("tiers")))
        margin += [Line("Total final demand", unit[n : n + 6].sum(axis=0))] * self.has("totals")
        margin += [Line("Imports", unit[n + 6])] * self.has("positive imports")
        return lines, margin, [Line("Output", unit[n + 7])]

    def labels(self, line, number):
        name = SPANISH.get(line.name, line.name) if self.has("spanish") else line.name
        return [number] * self.has("numbers") + [line.code] * self.has("codes") + [name]

    def panel(self, whole, rows, columns, header=True):
        values = (
            np.array([r.weights for r in rows]) @ whole @ np.array([c.weights for c in columns]).T
        )
        empty = "NaN" if self.has("nan") else None
        heads = list(zip(*(self.labels(c, k + 1) for k, c in enumerate(columns)), strict=True))
        if not header:
            heads = [[c.name if not c.code else None for c in columns]]
        if self.has("tiers"):
            tiers = [c.tier for c in columns]
            heads.insert(
                0, [t * (t != before) for before, t in zip(["", *tiers], tiers, strict=False)]
            )
        body = [[round(v, 2) or (empty if row.any() else None) for v in row] for row in values]
        if self.has("checks"):
            heads = [[*head, "Check" if head is heads[-1] else None] for head in heads]
            body = [[*row, 0 if line.code else None] for row, line in zip(body, rows, strict=True)]
        stubs = [self.labels(line, k + 1) for k, line in enumerate(rows)]
        blank = [None] * len(stubs[0])
        pairs = [*((blank, head) for head in heads), *zip(stubs, body, strict=True)]
        last = self.has("labels last")
        cells = [[*row, *stub] if last else [*stub, *row] for stub, row in pairs]
        for _ in range(2 * self.has("blank lines")):
            cells.insert(self.rng.integers(1, len(cells)), [])
        return cells

    def year(self, year):
        """The sheets of one year, and what they hold."""
        n = self.size
        whole, x = self.economy()
        by_product = np.zeros((len(whole), 2))
        by_product[:n] = np.array([whole[n : 2 * n].sum(axis=1), x]).T
        flows = whole[:n] + self.has("positive imports") * whole[n : 2 * n]
        added = whole[2 * n + 1 :]
        truth = Truth(flows[:, :n], x, added.sum(), added[:2].sum(), flows[:, n : n + 3].sum())
        whole = np.hstack([whole, by_product])
        (rows, inputs, output), (columns, demand, total) = self.rows(), self.columns()
        title = [[f"Input-output table, {year}"], ["EUR million"], []]
        sheets = {}
        if self.has("demand elsewhere"):
            sheets["Demand"], demand = title + self.panel(whole, rows, demand), []
        if self.has("inputs elsewhere") and not self.has("stacked imports"):
            sheets["Inputs"], inputs = title + self.panel(whole, inputs, columns), []
        header = bool(sheets) or not self.has("no header")
        table = self.panel(whole, rows + inputs + output, columns + demand + total, header)
        notes = [[], ["Source: national accounts"], ["1) Provisional", "2) Revised"]]
        if self.has("decoy"):
            imports = self.sector_lines(np.eye(len(whole))[n:])
            sheets["M"] = [
                [f"Use of imports, {year}"],
                *self.panel(whole, imports, columns + demand),
            ]
        return sheets | {"Table": title + table + notes * self.has("notes")}, truth

    def book(self):
        """The sheets, the options to give, and the truth."""
        sheets, truth = self.year(2019)
        if self.has("earlier prices"):
            volumes = self.year("2019, at 2015 prices")[0]
            sheets = {f"{name} b": rows for name, rows in volumes.items()} | sheets
        if not self.has("years"):
            return sheets, [], truth
        earlier, _ = self.year(2018)
        if self.rng.random() < 0.5:
            both = {name: [*earlier.get(name, []), [], *sheets[name]] for name in sheets}
        else:
            years = ((2018, earlier), (2019, sheets))
            both = {f"{name} {year}": rows for year, own in years for name, rows in own.items()}
        return both, ["--year", 2019], truth


def supply_and_use(seed, last_product, subtotal=None):
    """Two sheets, and the supply and use matrices. Every industry makes a little of the last
    product. With a `subtotal`, two groups of industries have one, and two more follow."""
    n, rng = len(SECTORS), np.random.default_rng(seed)
    supply = np.vstack([np.diag(rng.uniform(2000, 6000, n)), rng.uniform(5, 40, n)])
    use = rng.dirichlet([2] * n + [0.05], n).T * supply.sum(axis=0) * rng.uniform(0.3, 0.5, n)
    if subtotal:  # their figures are all in the lower half
        use[: n // 2 + 2, -4:] = 0
    added = rng.dirichlet([30, 20], n).T * (supply - use).sum(axis=0)
    imports = rng.uniform(0.5, 0.7, n + 1) * use.sum(axis=1) + 400
    final = rng.dirichlet([20, 8, 8], n + 1) * ((supply - use).sum(axis=1) + imports)[:, None]

    def sheet(title, rows, matrix, columns, beside):
        names = list(SECTORS)
        if subtotal:
            market, own = matrix[:, :-4], matrix[:, -4:-2]
            parts = [market, market.sum(axis=1), own, own.sum(axis=1), matrix[:, -2:]]
            matrix = np.column_stack(parts)
            names = [*SECTORS[:-4], "Market subtotal", *SECTORS[-4:-2], subtotal, *SECTORS[-2:]]
        beside = np.pad(beside, ((0, len(matrix) - len(beside)), (0, 0)))
        body = zip(rows, np.hstack([matrix, beside]).round(3).tolist(), strict=True)
        return [[title], ["", *names, *columns], *([name, *row] for name, row in body)]

    products = [*SECTORS, last_product]
    rows = [*products, "Compensation of employees", "Operating surplus"]
    users = ["Households", "Investment", "Exports"]
    sheets = {
        "Supply": sheet("Supply table", products, supply, ["Imports"], imports[:, None]),
        "Use": sheet("Use table", rows, np.vstack([use, added]), users, final),
    }
    return sheets, supply, use


def printed(seed):
    rng = np.random.default_rng([seed, 1])
    return Printer(seed, {feature for feature in FEATURES if rng.random() < 0.25})


def save(sheets, path):
    import xlsxwriter

    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for k, row in enumerate(rows):
                sheet.write_row(k, 0, [None if cell == "" else cell for cell in row])
    return path

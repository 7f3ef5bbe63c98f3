"""Invented economies in the harder kinds of layout, each in a house style drawn at random."""

import csv
from dataclasses import dataclass, field, replace

import layouts
import numpy as np

WORDS = {
    "en": "Households|Government|Gross capital formation|Exports|Imports|Taxes less subsidies on "
    "products|Compensation of employees|Other taxes on production|Gross operating surplus|Value "
    "added|Output|Total|Total final demand|Trade margins|Total supply|Total use|Supply table|Use "
    "table|Input-output table|EUR million|Domestic|Imported|Public|Private|Source: our own survey",
    "es": "Consumo de los hogares|Consumo del gobierno|Formación bruta de capital|Exportaciones|"
    "Importaciones|Impuestos sobre los productos|Remuneración de asalariados|Otros impuestos sobre "
    "la producción|Excedente de explotación|Valor agregado|Producción|Total|Demanda final|Márgenes "
    "de comercio|Oferta total|Utilización total|Cuadro de oferta|Cuadro de utilización|Matriz "
    "insumo-producto|Millones de pesos|Nacional|Importado|Público|Privado|Fuente: Banco Central",
    "pt": "Consumo das famílias|Consumo do governo|Formação bruta de capital "
    "fixo|Exportação|Importação|Impostos sobre produtos|Remunerações|Outros impostos sobre a "
    "produção|Excedente operacional bruto|Valor adicionado bruto|Valor da "
    "produção|Total|Demanda final|Margem de comércio|Oferta total|Demanda total|Recursos de "
    "bens e serviços|Usos de bens e serviços|Matriz de insumo-produto|Milhões de "
    "euros|Nacional|Importado|Estatal|Privado|Fonte: Contas Nacionais",
    "fr": "Consommation des ménages|Administrations publiques|Formation brute de capital|"
    "Exportations|Importations|Impôts sur les produits|Rémunération des salariés|Autres impôts sur "
    "la production|Excédent brut d'exploitation|Valeur ajoutée|Production|Total|Total des emplois "
    "finals|Marges commerciales|Total des ressources|Total des emplois|Tableau des ressources|"
    "Tableau des emplois|Tableau entrées-sorties|Millions d'euros|Local|Importé|Public|Privé|"
    "Source : comptes nationaux",
    "de": "Konsumausgaben privater Haushalte|Konsumausgaben des Staates|Anlageinvestitionen|"
    "Exporte|Importe|Gütersteuern|Arbeitnehmerentgelt|Sonstige Produktionsabgaben|"
    "Betriebsüberschuss|Bruttowertschöpfung|Produktionswert|Insgesamt|Letzte Verwendung|"
    "Handelsspannen|Gesamtes Aufkommen|Gesamte Verwendung|Aufkommenstabelle|Verwendungstabelle|"
    "Input-Output-Tabelle|Mill. EUR|Inland|Ausland|Staatlich|Privat|Quelle: eigene Rechnung",
}
TERMS = (
    "households government investment exports imports product_taxes wages production_taxes "
    "surplus value_added output total final_demand margins total_supply total_use supply use "
    "symmetric unit domestic imported public private source"
)
USERS = ["households", "government", "investment", "exports"]
ADDED = ["wages", "production_taxes", "surplus"]
NAMES = [f"{name}{tail}" for tail in ("", " n.e.c.", " (small)") for name in layouts.SECTORS]


@dataclass
class Line:
    """A row or column, as weights on those of the economy."""

    name: str
    weights: np.ndarray
    code: str | int = ""
    part: str = ""
    depth: int = 0
    is_sector: bool = False


@dataclass
class Page:
    title: str
    figures: np.ndarray
    rows: list
    columns: list


@dataclass
class Case:
    """Files to import, and what is right: the flows may be any of several."""

    files: dict  # each a workbook's sheets, or a text file's rows
    flows: list
    output: float
    value_added: float
    wages: float
    digit: float
    options: list = field(default_factory=list)
    in_any_order: bool = False

    def save(self, folder):
        for name, content in self.files.items():
            if isinstance(content, dict):
                layouts.save(content, folder / name)
            else:
                with open(folder / name, "w", newline="", encoding="utf-8") as file:
                    csv.writer(file).writerows(content)
        return [folder / name for name in self.files]

    def faults(self, table, manifest):
        """How an imported table differs from the economy."""
        flows, inputs = table.flows.to_numpy(), table.primary_inputs
        wanted = [k for k in self.flows if k.shape == flows.shape]
        if self.in_any_order:
            flows, *wanted = (
                by_size(np.round(k / self.digit) * self.digit) for k in (flows, *wanted)
            )
        right = (np.allclose(k, flows, 0, self.digit) for k in wanted)
        found = [] if any(right) else [f"flows of shape {flows.shape}"]
        if not np.isclose(table.output.sum(), self.output, 1e-3):
            found.append("output")
        for rows, total in (
            (manifest["value_added"], self.value_added),
            (manifest.get("roles", {}).get("wages", []), self.wages),
        ):
            if not np.isclose(inputs.loc[list(map(str, rows))].sum().sum(), total, 1e-3):
                found.append(f"the sum of {rows}")
        return found


def by_size(flows):
    return flows[np.ix_(flows.sum(axis=1).argsort(), flows.sum(axis=0).argsort())]


def total_of(lines, name, **more):
    return Line(name, sum(line.weights for line in lines), **more)


def sectors_of(lines):
    return [line for line in lines if line.is_sector]


def others_of(lines):
    return [line for line in lines if not line.is_sector]


class Office:
    """A statistical office, with its economy and its habits."""

    def __init__(self, seed, size=None):
        self.rng = np.random.default_rng([seed, 7])
        self.size = size or int(self.rng.integers(8, 25))
        self.words = dict(zip(TERMS.split(), WORDS[self.pick(*WORDS)].split("|"), strict=True))
        self.codes = self.pick("none", "letters", "letters", "padded", "numbers")
        self.header = self.pick("both", "both", "codes", "names")
        self.decimals, self.zero = self.pick(0, 0, 1, 3), self.pick(0, 0, None, "-")
        self.totals, self.spacers, self.titled = (
            self.chance(0.7),
            self.chance(0.3),
            self.chance(0.85),
        )
        self.imports = self.pick("row", "row", "negative", "positive")
        self.stubs = self.pick("both", "both", "both", "codes")
        self.margin = [""] * self.pick(0, 0, 1)
        self.indent = None
        self.merged = False
        self.accepted = []

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def chance(self, share):
        return self.rng.random() < share

    def sectors(self, weights, prefix="A"):
        def code(k):
            styles = {"letters": f"{prefix}{10 + 3 * k}", "padded": f"{1 + 2 * k:03}"}
            return (styles | {"none": "", "numbers": k + 1})[self.codes]

        def name(k):
            named = NAMES[k] if k < len(NAMES) else f"{NAMES[k % len(NAMES)]} of type {k}"
            return f"{named} products" if prefix == "P" else named

        return [Line(name(k), line, code(k), is_sector=True) for k, line in enumerate(weights)]

    def accounts(self, terms, weights):
        return [Line(self.words[term], line) for term, line in zip(terms, weights, strict=False)]

    def subtotal(self, lines, term):
        return [total_of(lines, self.words[term])] * self.totals

    def shares(self, rows, columns):
        cells = self.rng.lognormal(0, 1, (rows, columns)) * (self.rng.random((rows, columns)) < 0.8)
        cells += np.eye(rows, columns) + 1e-3 * np.eye(rows, 1)
        return cells / cells.sum(axis=0)

    def split_value_added(self, added):
        parts = self.rng.dirichlet([50, 4, 40], len(added)).T * added
        self.value_added, self.wages = added.sum(), parts[0].sum()
        return parts

    def symmetric(self):
        n, rng = self.size, self.rng
        a = self.shares(n, n) * rng.uniform(0.3, 0.5, n)
        demand = rng.uniform(1e3, 2e4, (n, 4)) * [1.8, 0.6, 0.7, 1]
        x = np.linalg.solve(np.eye(n) - a, demand.sum(axis=1))
        home = np.hstack([a * x, demand])
        traded = rng.random((n, 1)) < 0.8
        imported = home * rng.uniform(0.05, 0.25, home.shape) * traded * ([1] * (n + 3) + [0])
        taxes = home.sum(axis=0) * rng.uniform(0.02, 0.06, n + 4)
        added = self.split_value_added(x - ((home + imported).sum(axis=0) + taxes)[:n])
        figures = np.vstack([home, imported, taxes, np.pad(added, ((0, 0), (0, 4)))])
        by_product = np.pad([imported.sum(axis=1), x], ((0, 0), (0, n + 4))).T
        down, across = np.eye(2 * n + 4), np.eye(n + 6)
        self.home, self.imported = down[:n], down[n : 2 * n]
        apart = self.imports == "row"
        rows = self.sectors(self.home + self.imported * (not apart))
        self.output, self.accepted = x.sum(), [(home + imported * (not apart))[:, :n]]
        rows += self.subtotal(rows, "total")
        rows += self.accounts(["imports"], [self.imported.sum(axis=0)]) * apart
        rows += self.accounts(["product_taxes", *ADDED], down[2 * n :])
        rows += self.subtotal(rows[-3:], "value_added")
        rows += self.accounts(["output"], [down.sum(axis=0)])
        columns = self.sectors(across[:n])
        columns += self.subtotal(columns, "total") + self.accounts(USERS, across[n:])
        columns += self.subtotal(columns[-4:], "final_demand")
        sign = -1 if self.imports == "negative" else 1
        columns += self.accounts(["imports"], [sign * across[-2]]) * (not apart)
        columns += self.accounts(["output"], across[-1:])
        return Page("symmetric", np.hstack([figures, by_product]), rows, columns)

    def supply_and_use(self):
        n, rng = self.size, self.rng
        m = n + self.pick(0, 0, 3, n // 2)
        makers = np.sort([*range(n), *rng.integers(0, n, m - n)])
        made = np.eye(n)[makers] + rng.uniform(0, 0.2, (m, n)) * (rng.random((m, n)) < 2 / n)
        made *= rng.uniform(2e4, 9e4, (m, 1))
        x, q = made.sum(axis=0), made.sum(axis=1)
        used = self.shares(m, n) * x * rng.uniform(0.3, 0.55, n)
        imports, margins, taxes = rng.uniform(0.02, [[0.3], [0.05], [0.1]], (3, m)) * q
        margins[q.argmax()] -= margins.sum()
        imports += np.maximum(0, 1.1 * used.sum(axis=1) - q - margins)
        final = q + imports + margins + taxes - used.sum(axis=1)
        demand = rng.dirichlet([20, 6, 8, 8], m) * final[:, None]
        added = self.split_value_added(x - used.sum(axis=0))
        self.output, self.accepted = x.sum(), [used]

        rows, across = self.sectors(np.eye(m), "P"), np.eye(n + 3)
        columns = self.sectors(across[:n], "I")
        columns += self.subtotal(columns, "output")
        columns += self.accounts(["imports", "margins", "product_taxes"], across[n:])
        columns += self.accounts(["total_supply"], [across.sum(axis=0)]) * self.totals
        figures = np.column_stack([made, imports, margins, taxes])
        supply = Page("supply", figures, rows + self.subtotal(rows, "total"), columns)

        down, across = np.eye(m + 3), np.eye(n + 4)
        rows, columns = self.sectors(down[:m], "P"), self.sectors(across[:n], "I")
        rows += self.subtotal(rows, "total") + self.accounts(ADDED, down[m:])
        rows += self.subtotal(rows[-3:], "value_added")
        rows += self.accounts(["output"], [down.sum(axis=0)]) * self.totals
        columns += self.subtotal(columns, "total") + self.accounts(USERS, across[n:])
        columns += self.accounts(["total_use"], [across.sum(axis=0)]) * self.totals
        figures = np.block([[used, demand], [added, np.zeros((3, 4))]])
        return supply, Page("use", figures, rows, columns)

    def tables(self):
        return list(self.supply_and_use()) if self.chance(0.4) else [self.symmetric()]

    def values(self, page):
        down, across = (np.array([k.weights for k in side]) for side in (page.rows, page.columns))
        return (down @ page.figures @ across.T).round(self.decimals)

    def labels(self, lines, shown="both"):
        """The labels of each line, as wide as one another."""
        found = []
        for before, line in zip([None, *lines], lines, strict=False):
            name = [line.name]
            if self.indent == "spaces":
                name = ["  " * line.depth + line.name]
            elif self.indent == "cells":
                name = [line.name * (line.depth == depth) for depth in range(2)]
            if self.codes != "none":
                coded = [line.code or line.name]
                name = {"both": [line.code, *name], "codes": coded, "names": name}[shown]
            if self.merged and before and line.part and before.name == line.name:
                name = [""] * len(name)
            found.append(name + [line.part] * any(other.part for other in lines))
        return found

    def heading(self, page):
        return [[f"{self.words[page.title]} 2019"], [self.words["unit"]], []] * self.titled

    def printed(self, page, header=True):
        stubs = self.labels(page.rows, "both" if self.header == "names" else self.stubs)
        heads = zip(*self.labels(page.columns, self.header), strict=True)
        cells = [[""] * len(stubs[0]) + list(head) for head in heads if any(head)] * header
        for line, stub, values in zip(page.rows, stubs, self.values(page).tolist(), strict=True):
            cells += [[]] * (self.spacers and not line.is_sector and self.chance(0.4))
            cells.append([*stub, *(value or self.zero for value in values)])
        cells = [self.margin + row for row in cells]
        return self.heading(page) + cells + [[], [self.words["source"]]] * self.titled

    def case(self, files):
        digit = 10.0**-self.decimals
        return Case(files, self.accepted, self.output, self.value_added, self.wages, digit)

    def book(self, pages):
        sheets = {f"T{k}": self.printed(page) for k, page in enumerate(pages, 1)}
        if self.chance(0.2):
            notes = [
                ["", "Old", "New"],
                ["Firms surveyed", 410, 523],
                ["Replies", 388, 497],
                ["Late", 9, 4],
            ]
            first, *rest = sheets.items()
            sheets = dict([first, ("Survey", notes), *rest])
        return self.case({"book.xlsx": sheets})

    def files(self, pages):
        if self.chance(0.5):
            return self.case({f"t{k}.csv": self.printed(p) for k, p in enumerate(pages, 1)})
        return self.case({f"t{k}.xlsx": {"S": self.printed(p)} for k, p in enumerate(pages, 1)})


def quadrants(page, office):
    rows, columns = sectors_of(page.rows), sectors_of(page.columns)
    rows, columns = (
        page.rows[: len(rows) + office.totals],
        page.columns[: len(columns) + office.totals],
    )
    below, beside = page.rows[len(rows) :], page.columns[len(columns) :]
    found = [replace(page, rows=rows, columns=columns), replace(page, rows=rows, columns=beside)]
    if page.title == "supply" and office.chance(0.5):
        found[1:] = [replace(page, rows=rows, columns=part) for part in (beside[:1], beside[1:])]
    found += [replace(page, rows=below, columns=columns)] * bool(below)
    is_shuffled = page.title == "symmetric" and office.chance(0.5)
    return [found[k] for k in office.rng.permutation(len(found))] if is_shuffled else found


def quadrants_on_sheets(office):
    return office.book([part for page in office.tables() for part in quadrants(page, office)])


def quadrants_in_files(office):
    return office.files([part for page in office.tables() for part in quadrants(page, office)])


def supply_above_use(office):
    supply, use = office.supply_and_use()
    gap = [[]] * office.pick(1, 3)
    if office.chance(0.7):
        return office.case({"book.xlsx": {"T": office.printed(supply) + gap + office.printed(use)}})
    # Under one header, each table leaves the other's columns empty.
    rows, columns = supply.figures.shape
    industries = len(sectors_of(use.columns)) + office.totals
    figures = np.zeros(np.add(supply.figures.shape, use.figures.shape))
    figures[:rows, :columns], figures[rows:, columns:] = supply.figures, use.figures

    def moved(lines, before, after):
        return [replace(line, weights=np.pad(line.weights, (before, after))) for line in lines]

    left, right = moved(supply.columns, 0, use.figures.shape[1]), moved(use.columns, columns, 0)
    shared = [
        replace(a, weights=a.weights + b.weights)
        for a, b in zip(right, left[:industries], strict=False)
    ]
    down = moved(supply.rows, 0, len(use.figures)) + moved(use.rows, rows, 0)
    return office.book(
        [Page("supply", figures, down, shared + left[industries:] + right[industries:])]
    )


def paged(office):
    def cut(lines, pages):
        length = -(-len(lines) // pages)
        return [lines[start : start + length] for start in range(0, len(lines), length)]

    down, across = office.pick((1, 2), (1, 2), (1, 3), (2, 1), (2, 2))
    pages = [
        replace(page, rows=rows, columns=columns)
        for page in office.tables()
        for rows in cut(page.rows, down)
        for columns in cut(page.columns, across)
    ]
    if down == 1 and office.chance(0.3):  # one under another
        return office.case({"pages.csv": [row for page in pages for row in office.printed(page)]})
    return office.book(pages)


def subtotals_first(office):
    office.indent = office.pick(None, "spaces", "cells")
    everything_first = office.chance(0.5)
    fewest = office.pick(1, 2, 2)  # a section of one sector may be printed twice
    lengths = office.rng.integers(1, 6, 3 * office.size)

    def grouped(lines):
        sectors, found, start = sectors_of(lines), [], 0
        for k, length in enumerate(lengths):
            if is_headed := len(group := sectors[start : start + length]) >= fewest:
                code = "ABCDEFGHJK"[k % 10] * (1 + k // 10)
                found.append(total_of(group, f"Section of {group[0].name.lower()}", code=code))
            found += [replace(line, depth=int(is_headed)) for line in group]
            start += length
        rest = others_of(lines)
        if office.totals and everything_first:
            found.insert(0, rest.pop(0))
            for term, count in (("value_added", 3), ("final_demand", 4)):
                for at in [k for k, line in enumerate(rest) if line.name == office.words[term]]:
                    rest.insert(at - count, rest.pop(at))
        return found + rest

    pages = office.tables()
    return office.book(
        [replace(p, rows=grouped(p.rows), columns=grouped(p.columns)) for p in pages]
    )


def _with_totals(office, groups):
    """Each sector's parts, with their total before them or after."""
    first, style = office.chance(0.6), office.pick("column", "column", "merged", "indented")
    office.merged = style == "merged"

    def lines(parts):
        whole = replace(parts[0], weights=sum(k.weights for k in parts), part=office.words["total"])
        if style == "indented":
            named = [replace(k, name=f"  {k.part}", code="", part="") for k in parts]
            return [replace(whole, part=""), *named]
        return [whole, *parts] if first else [*parts, whole]

    return [[line for parts in side for line in lines(parts)] for side in groups]


def _by_ownership(office, every):
    """A table in which pairs of sectors are the public and private parts of one."""
    office.size = 2 * max(6, office.size * 2 // 3)
    page, groups = office.symmetric(), []
    count = office.size // 2
    whole = [] if every else office.rng.permutation(count)[: office.pick(2, 2, count - 2)]
    for side in (page.rows, page.columns):
        lines, groups = sectors_of(side), [*groups, []]
        for k in range(office.size // 2):
            pair = zip(lines[2 * k :], ("public", "private"), strict=False)
            parts = [replace(lines[k], weights=o.weights, part=office.words[t]) for o, t in pair]
            if k in whole:
                parts = [replace(parts[1], weights=parts[0].weights + parts[1].weights)]
            groups[-1].append(parts)
    return page, groups


def parts_by_ownership(office):
    page, groups = _by_ownership(office, every=True)
    summed = [[total_of(parts, "") for parts in side] for side in groups]
    office.accepted.append(office.values(replace(page, rows=summed[0], columns=summed[1])))
    rows, columns = _with_totals(office, groups)
    rows, columns = rows + others_of(page.rows), columns + others_of(page.columns)
    return office.book([replace(page, rows=rows, columns=columns)])


def domestic_and_imported(office):
    office.imports = office.pick("row", "negative")
    page = office.symmetric()
    groups = [
        [
            replace(line, weights=home, part=office.words["domestic"]),
            replace(line, weights=imported, part=office.words["imported"]),
        ]
        for line, home, imported in zip(page.rows, office.home, office.imported, strict=False)
    ]
    office.accepted.append(page.figures[: office.size, : office.size])
    (rows,) = _with_totals(office, [groups])
    rest = others_of(page.rows)
    if office.imports == "row":  # the total of the rows above takes its place
        imports = rest.pop(int(office.totals))
        rest[: office.totals] = [total_of([rest[0], imports], rest[0].name)] * office.totals
    return office.book([replace(page, rows=rows + rest)])


def one_code_on_several_lines(office):
    page, groups = _by_ownership(office, every=False)
    rows, columns = ([line for parts in side for line in parts] for side in groups)
    office.merged = len(rows) > 1.6 * len(groups[0]) and office.chance(0.5)
    office.accepted = [office.values(replace(page, rows=rows, columns=columns))]
    rows, columns = rows + others_of(page.rows), columns + others_of(page.columns)
    return office.book([replace(page, rows=rows, columns=columns)])


def output_on_the_left(office):
    office.imports = office.pick("row", "positive", "positive", "negative")
    terms = ("output", "imports", "total_supply", "margins", "product_taxes", "total_use")
    moved, step = [office.words[term] for term in terms], office.pick(1, -1)

    def columns(page):
        left = [line for line in page.columns if line.name in moved][::step]
        return left + [line for line in page.columns if line.name not in moved]

    return office.book([replace(page, columns=columns(page)) for page in office.tables()])


def numbered_from_one(office):
    office.codes = "numbers"
    pages = list(office.supply_and_use())
    if office.chance(0.5):  # the numbers run on through the accounts
        for page in pages:
            page.rows = [replace(line, code=k) for k, line in enumerate(page.rows, 1)]
            page.columns = [replace(line, code=k) for k, line in enumerate(page.columns, 1)]
        office.header = office.pick("both", "names")
    return office.book(pages) if office.chance(0.6) else office.files(pages)


def list_of_cells(office):
    pages, years = office.tables(), office.pick([], [], [2019], [2018, 2019])
    shown, by_rows, sparse = (
        office.pick("both", "codes", "names"),
        office.chance(0.5),
        office.chance(0.6),
    )
    is_sorted, is_turned = office.chance(0.25), office.chance(0.2)
    sheets = {}
    for page in pages:
        values = office.values(page)
        rows, columns = office.labels(page.rows, shown), office.labels(page.columns, shown)
        cells = sorted(np.ndindex(values.shape), key=lambda cell: cell if by_rows else cell[::-1])
        if is_sorted:
            cells.sort(key=lambda cell: (str(rows[cell[0]]), str(columns[cell[1]])))
        if is_turned:
            values, rows, columns, cells = values.T, columns, rows, [cell[::-1] for cell in cells]
        sides = ("to", "from") if is_turned else ("from", "to")
        heads = [f"{side} {k}" for side in sides for k in ("code", "name")[: len(rows[0])]]
        sheets[page.title] = office.heading(page) * (not years) + [
            ["year"] * bool(years) + [*heads, "value"]
        ]
        sheets[page.title] += [
            [*[year] * bool(years), *rows[r], *columns[c], float(values[r, c]) * (year - 2017) / 2]
            for year in years or [2019]
            for r, c in cells
            if values[r, c] or not sparse
        ]
    as_text = {f"{name}.csv": rows for name, rows in sheets.items()}
    case = office.case(as_text if office.chance(0.5) else {"list.xlsx": sheets})
    return replace(case, options=["--year", 2019] * (len(years) > 1), in_any_order=is_sorted)


KINDS = [
    quadrants_on_sheets,
    quadrants_in_files,
    supply_above_use,
    paged,
    subtotals_first,
    parts_by_ownership,
    domestic_and_imported,
    one_code_on_several_lines,
    output_on_the_left,
    numbered_from_one,
    list_of_cells,
]

"""Supply-use tables and imports, against printed figures or the defining equation."""

import json

import numpy as np
import pytest
from harness import (
    INDUSTRIES,
    OFFICIAL,
    PRODUCTS,
    S,
    U,
    cells,
    close,
    domestic_japan,
    numbers,
    supply_use,
)


def test_generalised_leontief_model(p):
    supply_use(p)
    p.run(
        "{target: final_demand, sector: Goods, add: 12}", model="{type: open, technology: product}"
    )
    index = np.linalg.solve(S - U, [0, 12, 0])
    close(p.account("output").loc[INDUSTRIES, "change"], S.sum(0) * index, 1e-9)
    close(p.account("product_output").loc[PRODUCTS, "change"], S @ index, 1e-9)


def test_generalised_ghosh_model(p):
    supply_use(p)
    p.run(
        "{target: primary_input, sector: Factories, add: 12}",
        model="{type: ghosh, technology: product}",
    )
    index = np.linalg.solve((S - U).T, [0, 12, 0])
    close(p.account("output").loc[INDUSTRIES, "change"], S.T @ index, 1e-9)
    close(p.account("product_output").loc[PRODUCTS, "change"], S.sum(1) * index, 1e-9)


def test_rectangular_tables_driven_from_the_other_side(p):
    s, u = S[:, :2] + [[0, 0], [0, 0], [0, 135]], U[:, :2]
    supply_use(p, s, u, industries=INDUSTRIES[:2])
    p.run(
        "{target: primary_input, sector: Farms, percent: 10}",
        model="{type: open, driver: primary_input}",
    )
    close(p.account("output").loc[INDUSTRIES[:2], "percent_change"], [10, 0], 1e-9)
    close(p.account("final_demand").loc[PRODUCTS, "change"], (s - u) @ [0.1, 0], 1e-9)
    p.run(
        "{target: final_demand, sector: Goods, percent: 10}",
        model="{type: ghosh, driver: final_demand}",
    )
    close(p.account("value_added").loc[INDUSTRIES[:2], "change"], (s - u).T @ [0, 0.1, 0], 1e-9)
    assert "square" in p.run(
        "{target: final_demand, sector: Goods, add: 1}",
        model="{type: open, technology: product}",
        code=2,
    )


@pytest.mark.parametrize("model", "ABCD")
def test_un_handbook_symmetric_tables(p, model):
    handbook = json.loads((OFFICIAL / "un-handbook/tables.json").read_text())
    labels = handbook["sectors"]
    supply_use(
        p,
        np.array(handbook["supply_product_by_industry"]),
        np.array(handbook["use_domestic"]),
        labels,
        labels,
        "su",
    )
    p.write("tables/t/table.yaml", f"from: su\nsteps: [{{symmetric: {model}}}]\n")
    p.run(analyses="[flows]")
    close(p.matrix("flows", labels, "base"), handbook["published"][model]["domestic"], 0.015)


def test_bea_total_requirements_from_its_make_and_use_tables(p):
    p.workbook(
        OFFICIAL / "us-2002/2002_IOMakeUse_summary.xls",
        """
        kind: supply-use
        make: {sheet: NAICSMakeSummary, flows: "C6:EF138", labels: A, column_labels: 5}
        use:
          sheet: NAICSUseSummary
          flows: C6:EE141
          labels: A
          names: B
          column_labels: 5
          final_demand: {Households: EG, Other: ["EH:EJ", "EL:ES"], Imports: EK}
          primary_inputs: {Wages: 143, Taxes: 144, Surplus: 145}
    """,
    )
    p.run(analyses="[multipliers]")
    published = cells(OFFICIAL / "us-2002/2002_Requirements_summary.xls", "IndByCom TR")
    codes = [str(code).strip().removesuffix(".0") for code in published.iloc[4, 2:136]]
    close(
        p.account("output", file="multipliers").loc[codes, "type1_effect"],
        numbers(published.iloc[[138], 2:136])[0],
        2e-4,
    )


def test_japan_without_its_competitive_imports(p):
    book = domestic_japan(p)
    p.run(analyses="[inverse]")
    published = cells(book, "⑥逆行列")
    close(
        p.matrix("inverse", list(p.account("output").index)),
        numbers(published.iloc[4:41, 2:39]),
        1e-7,
    )
    assert "import" in p.run(table="total").lower()


def test_croatias_symmetric_table_is_model_b_of_its_supply_and_use(p):
    book = OFFICIAL / "croatia-2010/Croatia_2010.xlsx"
    parts = """
        supply: {flows: "C6:BO70", labels: A}
        use: {flows: "C264:BO328", labels: A}
        steps: [{symmetric: B}]
    """
    p.workbook(book, parts)
    published = numbers(cells(book, 0).iloc[521:586, 2:67])
    close(p.load().flows, published, 1e-6 * published.max())

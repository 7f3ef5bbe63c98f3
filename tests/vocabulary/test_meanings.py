import re

import pytest

from ioflow.units import read_unit
from ioflow.vocabulary import section
from ioflow.vocabulary.meanings import LineKind, meaning

LABELS = {
    LineKind.OUTPUT: "Output at basic prices|Valor bruto de producción|Valor da produção|"
    "Produktionswert|Produzione ai prezzi base|Produkcja globalna|Produkce|Tuotos|"
    "Выпуск в основных ценах|Giá trị sản xuất|总产出|国内生産額|총산출|P.1",
    LineKind.WAGES: "Compensation of employees|Rémunération des salariés|Arbeitnehmerentgelt|"
    "Beloning van werknemers|Aflønning af ansatte|Оплата труда|Çalışanlara yapılan ödemeler|"
    "Upah dan gaji|劳动者报酬|雇用者所得|피용자보수|D.1|flab-p",
    LineKind.PRODUCT_TAXES: "Taxes less subsidies on products|Value added tax|Import duties|"
    "Other taxes on imports|Impuestos netos sobre los productos|Gütersteuern|（控除）関税|D21X31",
    LineKind.PRODUCTION_TAXES: "Taxes on production and imports, less subsidies|Taxes on wages|"
    "Niet-productgebonden belastingen|間接税（関税・輸入品商品税を除く。）|D.29",
    LineKind.HOUSEHOLDS: "Final consumption expenditure by households|Consumo das famílias|"
    "Konsumausgaben privater Haushalte|Konsumsi rumah tangga|民間消費 支出|P3_S14",
    LineKind.NON_PROFITS: "Non-profit institutions serving households|"
    "Institutions serving households|Instellingen "
    "zonder winstoogmerk t.b.v. huishoudens|Kotitalouksia palvelevien yhteisöjen",
    LineKind.EXPORTS: "Non-resident households|Rest of UK exports|"
    "Ausfuhr|Vývoz|İhracat|Xuất khẩu|移輸出|P.6",
    LineKind.IMPORTS: "Use of imported products, cif|Intermediaire invoer|Dovoz|수입|P.7",
    LineKind.VALUE_ADDED: "Gross value added (excl. taxes on products)|Katma değer|B1G",
    LineKind.SECTOR: "Activities of households as employers|Production of electricity",
    LineKind.UNKNOWN: "Important minerals|Taxi operation|Fishing",
}


@pytest.mark.parametrize("role", LABELS)
def test_labels_are_understood_in_many_languages(role):
    labels = LABELS[role].split("|")
    assert {label: meaning(label).kind for label in labels} == dict.fromkeys(labels, role)


@pytest.mark.parametrize("part", ["lines", "titles", "codes"])
def test_no_entry_matches_everything(part):
    for entries in section(part).values():
        assert not [entry for entry in entries if re.search(entry, "zq")]


@pytest.mark.parametrize(("text", "scale"), [("tỷ đồng", 1e9), ("mnkr", 1e6), ("RM'000", 1e3)])
def test_units_are_understood(text, scale):
    assert (read_unit(text).scale, read_unit(text).is_money) == (scale, True)

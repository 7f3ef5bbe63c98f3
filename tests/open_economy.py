"""Two sectors whose households import 150, pay 50 of product taxes and emit 70 themselves."""

import numpy as np

FLOWS = """\
sector,Agriculture,Manufacturing,Households,Exports,Total output
Agriculture,150,500,100,250,1000
Manufacturing,200,100,400,1300,2000
Imports,100,300,150,0,550
Product taxes,20,40,50,0,110
Wages,300,500,0,0,800
Surplus,230,560,0,0,790
"""
MANIFEST = """
unit: EUR million
year: 2020
value_added: [Wages, Surplus]
households: {income: Wages, spending: Households, total_income: 1000}
satellites:
  carbon: {file: carbon.csv, unit: kt}
  employment: {file: jobs.csv, unit: FTE}
"""
FILES = {
    "carbon": "item,Agriculture,Manufacturing,Households\nCO2,80,300,70\n",
    "jobs": "sector,Jobs\nAgriculture,50\nManufacturing,40\n",
}
MORE = "{target: final_demand, sector: Agriculture, add: 100}"

X = np.array([1000, 2000.0])
A = np.array([[150, 500], [200, 100]]) / X
L = np.linalg.inv(np.eye(2) - A)
BASKET, IMPORTS, TAXES, WAGES, EMITTED, JOBS = np.array(
    [[100, 400], [100, 300], [20, 40], [300, 500], [80, 300], [50, 40.0]]
)
BORDERED = np.block([[A, BASKET[:, None] / 1000], [WAGES / X, 0]])
CLOSED = np.linalg.inv(np.eye(3) - BORDERED)

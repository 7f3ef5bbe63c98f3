title: Two regions that trade
source: Invented figures
year: 2020
unit: EUR million
file: flows.csv
flows: C3:F6
labels: [A, B]
column_labels: [1, 2]
final_demand: {Households: [G, I], Investment: [H, J]}
primary_inputs: {Wages: 7, Surplus: 8}
valuation: basic
value_added: [Wages, Surplus]
roles: {wages: Wages, surplus: Surplus, investment: Investment, jobs: employment}
households: {income: Wages, spending: Households, total_income: spending}
satellites:
  carbon: {file: carbon.csv, unit: kt CO2}
  employment:
    {file: jobs.csv, sector: code, region: area, value: jobs, where: {year: 2020},
     concordance: codes.csv, unit: persons}
  air: {file: air.csv, unit: t}
  warming: {of: air, factors: {CO2: 1, CH4: 27}, unit: kt CO2e}

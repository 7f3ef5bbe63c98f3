title: Two regions that trade
source: Invented figures, for learning
unit: EUR million
file: flows.csv
households: {income: Wages, spending: Households, total_income: spending}
satellites:
  carbon: {file: carbon.csv, unit: kt CO2}

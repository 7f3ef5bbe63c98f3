title: Three products from three industries
source: Invented figures, for learning
kind: supply-use
unit: EUR million
supply: supply.csv
use: use.csv

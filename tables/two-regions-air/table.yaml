title: Two regions, with their emissions to air
source: Invented figures, for learning
from: two-regions
satellites:
  air:
    file: air.csv
    region: region
    sector: activity
    item: substance
    value: amount
    where: {year: 2020}
    concordance: activities.csv
  greenhouse_gases:
    of: air
    factors: {"CO2*": 1, CH4: 27, N2O: 273, Dust: 0}   # warming over 100 years, against CO2
    unit: kt CO2e

title: Two sectors, brought up to a later year's totals
source: The later totals are invented, for learning
from: two-sectors
steps:
  - balance: totals.csv

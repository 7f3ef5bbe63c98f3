description: Who pays when the North puts a tariff of 25% on all that it buys from the South?
table: two-regions
model: price
shocks:
  - {target: tax, input_region: South, region: North, percent: 25}

table: base
model: price
sweep: {rate: {from: 50, to: 100, step: 50}}
shocks:
  - {target: tax, account: carbon, add: $rate, unit: EUR/t}
  - {target: tax, input_region: South, region: North, percent: 25}

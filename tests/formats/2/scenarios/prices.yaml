table: broad
model: price
sweep: {rise: [5, 10]}
shocks:
  - {target: primary_input, item: Wages, percent: $rise}

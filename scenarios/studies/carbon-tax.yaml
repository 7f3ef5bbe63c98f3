description: What does a carbon tax of 50 euros a tonne do to prices, and what does it raise?
table: two-regions
model: price
shocks:
  - {target: tax, account: carbon, add: 50, unit: EUR/t}

description: What happens to consumer prices if the products of mining cost half as much again?
table: us-2012
model: price
shocks:
  - {target: price, sector: Mining, percent: 50}

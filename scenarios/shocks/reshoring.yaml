description: What if the North buys a third of its imported goods at home instead?
table: two-regions
shocks:
  - {target: sourcing, input: Goods, from: South, to: North, region: North, percent: 33}

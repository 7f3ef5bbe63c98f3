description: What do a bushel and a ton cost once farm wages rise by 30%?
table: two-sectors-physical
model: price
shocks:
  - {target: primary_input, item: Labor, sector: Agriculture, percent: 30}

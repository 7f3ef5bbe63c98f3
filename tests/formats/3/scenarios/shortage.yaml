table: base
model: {type: constrained, months: 3}
satellites: [employment]
shocks:
  - {target: limit, region: North, sector: Goods, percent: -20}

description: What does the economy lose if power and water supply fall by a fifth for a month?
table: us-2012
model: {type: constrained, floor: 0.5, months: 1}
shocks:
  - {target: limit, sector: Utilities, percent: -20}
satellites: [employment]

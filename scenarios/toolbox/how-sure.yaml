description: How sure is a jobs figure, if the budget and the table are both uncertain?
table: us-2012
shocks:
  - {target: final_demand, sector: Construction, add: 800}
satellites: [employment]
analyses:
  - uncertainty: {shocks: 0.2, coefficients: 0.1, draws: 300, seed: 1}

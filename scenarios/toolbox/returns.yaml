description: What does a building boom do to the return on capital, and how fast could all grow?
table: us-2012
shocks:
  - {target: final_demand, sector: Construction, percent: 10}
satellites: []
analyses:
  - factor_returns: {labor: Wages, capital: Surplus}
  - balanced_growth

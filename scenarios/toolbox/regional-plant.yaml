description: How much of a new factory's impact stays in a small region?
table: us-2012-region
shocks:
  - {target: final_demand, sector: Manufacturing, add: 100}

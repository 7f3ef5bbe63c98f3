description: What does a billion dollars of demand for industry do, in four broad groups?
table: us-2012-broad
shocks:
  - {target: final_demand, sector: Industry, add: 1000}

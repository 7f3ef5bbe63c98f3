description: Along which supply chains does eating out use water?
table: us-2012
shocks:
  - {target: final_demand, sector: Hotels and restaurants, add: 1000}
analyses:
  - paths: {account: water, count: 10}

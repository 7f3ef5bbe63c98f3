description: Does better irrigation make up for the water that more farm exports need?
table: us-2012
shocks:
  - {target: final_demand, sector: Agriculture, category: Exports, percent: 25}
  - {target: satellite, account: water, sector: Agriculture, percent: -5}
satellites: [water]

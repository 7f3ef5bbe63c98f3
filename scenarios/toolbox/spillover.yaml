description: How much of a factory's impact spills over to the rest of the nation?
table: us-2012-and-region
shocks:
  - {target: final_demand, sector: Manufacturing, region: Region, add: 100}
satellites: [employment]

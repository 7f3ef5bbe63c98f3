table: base
satellites: [warming, air]
detail: [warming]
shocks:
  - {target: final_demand, region: South, sector: Goods, add: 500, unit: EUR thousand}
analyses: [{footprints: {account: warming, by: product}}]

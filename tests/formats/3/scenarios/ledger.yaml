table: base
satellites: [carbon]
shocks:
  - {file: purchases.csv, target: final_demand, columns: {part: Vendor, region: Area, sector: Category, add: Spend}}
analyses: [trade, {footprints: {account: carbon, by: [product, producer_sector]}}]

from: base
steps:
  - aggregate: {regions: regions.csv}

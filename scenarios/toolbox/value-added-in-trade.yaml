description: How much of each region's exports is its own value added?
table: two-regions
analyses:
  - trade: {by: [importer, sector]}

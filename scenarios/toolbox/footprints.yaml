description: Whose consumption causes each region's carbon emissions?
table: two-regions
analyses: [footprints]

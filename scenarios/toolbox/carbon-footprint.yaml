# The table and its emissions are invented.
description: What is each region's carbon footprint, and which products carry it?
table: two-regions-air
satellites: [greenhouse_gases, {air: ["CO2*", CH4, N2O]}]
detail: [greenhouse_gases]
analyses:
  - footprints: {account: greenhouse_gases, by: product}

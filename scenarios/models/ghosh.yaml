description: How far downstream does a 10% rise in mining wages raise the value of output?
table: us-2012
model: ghosh
shocks:
  - {target: primary_input, item: Wages, sector: Mining, percent: 10}
satellites: []

description: What is left for final demand if farms work with 10% more labour?
table: supply-use
model: {type: open, driver: primary_input}
shocks:
  - {target: primary_input, sector: Farms, percent: 10}

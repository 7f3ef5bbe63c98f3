description: How many tonnes must be extracted for ten million tonnes more of manufactures?
table: germany-1990
model: physical
shocks:
  - {target: final_demand, sector: Secondary, add: 10}

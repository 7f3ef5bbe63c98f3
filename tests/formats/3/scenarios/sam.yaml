description: Who gets the income when food exports rise by USD 45 million?
table: sam
model: sam
shocks:
  - {target: final_demand, sector: Food, add: 45}

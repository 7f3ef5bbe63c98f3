description: Which industries meet more demand for goods, when several make them?
table: supply-use
model: {type: open, technology: product}
shocks:
  - {target: final_demand, sector: Goods, add: 12}

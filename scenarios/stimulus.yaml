description: Where does a stimulus make the most jobs, and how does that grow with its size?
table: us-2012
sweep:
  where: [Construction, Health care]
  size: [250, 500, 1000]
shocks:
  - {target: final_demand, sector: $where, add: $size}

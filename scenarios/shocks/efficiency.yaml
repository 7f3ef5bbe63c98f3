description: What if factories used a fifth less power, and kept the saving as profit?
table: us-2012
shocks:
  - {target: coefficient, input: Utilities, sector: Manufacturing, percent: -20, offset: Surplus}

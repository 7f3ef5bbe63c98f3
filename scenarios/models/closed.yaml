description: What does that shift do once wages are spent again, and are households' only income?
table: two-sectors
model: household-closed
shocks:
  - {target: final_demand, set: {Agriculture: 600, Manufacturing: 1500}}
  - {target: household_income, set: 0}

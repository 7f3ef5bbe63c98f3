description: What must each sector make if demand shifts from manufactures to food?
table: two-sectors
shocks:
  - {target: final_demand, set: {Agriculture: 600, Manufacturing: 1500}}
analyses: [multipliers, coefficients, inverse, flows, rounds]

description: What does building a rail line mean for jobs, water and occupations?
table: us-2012
model: household-closed
shocks:
  - {target: final_demand, sector: Construction, add: 800}
  - {target: final_demand, add: {Manufacturing: 150, Professional services: 50}}
satellites: [employment, water, occupation]

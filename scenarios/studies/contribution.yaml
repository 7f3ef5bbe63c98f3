description: What does farming support in a year?
table: us-2012
model: household-closed
shocks:
  - {target: contribution, sector: Agriculture, percent: 100}

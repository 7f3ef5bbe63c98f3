description: What does a transfer of one billion dollars to households set off?
table: us-2012
model: household-closed
shocks:
  - {target: household_income, add: 1000}

description: What does the festival bring to the county?
table: us-2012-region
model: household-closed
# The visitors, the percents, the tax rates and both files are invented, for learning.
price_year: 2026
deflator: ../toolbox/deflator.csv
inflation: 2
additionality: {deadweight: 10, displacement: 25}
cases:
  Low: {visitors: 30000}
  Central: {visitors: 40000}
  High: {visitors: 55000}
shocks:
  - target: final_demand
    add: {Hotels and restaurants: 120, Manufacturing: 35} # for each visitor and day
    times: {visitors: $visitors, days: 2.5}
    unit: USD
    margins: ../toolbox/margins.csv
    local_share: {Hotels and restaurants: 1, Manufacturing: 0.2}
    profile: {2027: 0.6, 2028-2029: 1}
tax_rates:
  Income tax: {of: wages, percent: 17, level: Federal}
  Taxes on the stated spending: {level: County}
  Production taxes: {level: State}

description: Net of displacement, in one year's money
table: base
model: household-closed
price_year: 2024
deflator: deflator.csv
discount: {rate: {0: 3.5, 3: 3}, to: 2026}
additionality: {deadweight: 10, displacement: 25}
tax_rates: {Income tax: {of: wages, percent: 15}}
satellites: [employment]
shocks:
  - {target: final_demand, region: North, sector: Goods, add: 12, times: {sites: 2}, part: Building, profile: {2027: 0.25, 2028-2030: 0.25}}

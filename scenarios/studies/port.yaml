description: What do building a container port and running it for thirty years bring?
table: us-2012
model: household-closed
price_year: 2026
deflator: ../toolbox/deflator.csv  # made up: use your statistical office's
inflation: 2
discount: {rate: {0: 3.5, 31: 3}, to: 2026}
additionality: {deadweight: 10, displacement: $displaced}
cases:
  Low: {containers: 400000, displaced: 40}
  Central: {containers: 600000, displaced: 25}
  High: {containers: 900000, displaced: 25}
shocks:
  - target: final_demand
    part: Building
    add: {Construction: 450, Manufacturing: 150}
    profile: {2027: 0.25, 2028: 0.5, 2029: 0.25}
    additionality: {}
  - target: final_demand
    part: Running
    sector: Transport
    add: 250
    unit: USD
    times: {containers: $containers}
    profile: {2030: 0.5, 2031: 0.75, 2032-2059: 1}

description: What do building a battery factory and running it for ten years mean for jobs?
table: us-2012
model: household-closed
discount: {rate: 3.5, to: 2027}
shocks:
  - target: final_demand
    add: {Construction: 1.1, Manufacturing: 0.4}
    unit: USD billion
    part: Building
    spread_over: 2027-2028
  - target: new_sector
    sector: Batteries
    add: 900
    buys: {Manufacturing: 220, Utilities: 45, Professional services: 40}
    pays: {Wages: 110, Imports: 330, Production taxes: 15, Surplus: 140}
    uses: {employment: 1400, water: 1.2}
    part: Running
    each_year: 2029-2038

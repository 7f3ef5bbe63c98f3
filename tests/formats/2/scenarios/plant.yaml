table: base
model: household-closed
discount: {rate: 3.5, to: 2027}
satellites: [employment]
shocks:
  - {target: final_demand, region: North, sector: Services, add: 300, in: employment,
     part: Building, spread_over: 2027-2028}
  - target: new_sector
    region: North
    sector: Batteries
    add: 90
    buys: {Goods: 20, South / Goods: 15}
    pays: {Wages: 30, Surplus: 25}
    uses: {employment: 250}
    part: Running
    each_year: 2029-2031

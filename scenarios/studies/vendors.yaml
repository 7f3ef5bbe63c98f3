# The company and its purchases are invented, and are in the table's money of 2012.
description: What is a bakery's water footprint, and which of its vendors carry it?
table: us-2012
satellites: [water]
shocks:
  - file: purchases.csv
    columns: {sector: NAICS, add: Amount, part: Vendor}
    where: {Status: Paid}
    concordance: naics-sectors.csv
    target: final_demand
    unit: USD

# The fifths' shares of each product are invented: see tables/us-2012-by-income.
description: What does a spike in energy prices cost poor and rich households?
table: us-2012-by-income
model: price
shocks:
  - {target: price, percent: {Mining: 50, Utilities: 30}}

title: United States 2012, with households in fifths by income (invented shares)
source: >-
  The table us-2012. The fifths' shares of each product are invented for this example, and are no
  estimate. The count is a round 120 million households.
from: us-2012
steps:
  - split: {category: Households, file: fifths.csv, count: 24000000}

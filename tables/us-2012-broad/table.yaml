title: United States 2012, in four broad groups
from: us-2012
steps:
  - aggregate: groups.csv

title: A farming and manufacturing region, estimated from the United States table of 2012
source: The region's employment is invented, for learning
from: us-2012
steps:
  - regionalize:
      {file: employment.csv, measure: employment, method: flegg, delta: 0.3, final_users: same}

title: A farming and manufacturing region and the rest of the United States, 2012
source: The region's employment is invented, for learning
from: us-2012
steps:
  - regionalize:
      file: ../us-2012-region/employment.csv
      measure: employment
      method: flegg
      delta: 0.3
      final_users: simple
      name: Region
      rest: Rest of the nation

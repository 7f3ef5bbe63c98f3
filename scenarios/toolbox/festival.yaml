description: How much of what festival visitors spend in 2024 is demand for producers at home?
table: us-2012
shocks:
  - target: final_demand
    add: {Manufacturing: 40, Hotels and restaurants: 60}
    # Both files hold invented figures, for learning.
    year: 2024
    deflator: deflator.csv
    margins: margins.csv
    local_share: {Manufacturing: 0.6, Hotels and restaurants: 1}

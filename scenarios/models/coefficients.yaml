description: What do more farm and factory exports ask of the other sectors?
table: us-2003
shocks:
  - {target: final_demand, add: {Agriculture: 1.2, Manufacturing: 6.8}}

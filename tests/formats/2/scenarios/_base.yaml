table: base
shocks:
  - file: spending.csv

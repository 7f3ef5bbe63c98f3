description: Who loses work if a tenth of mining closes?
table: us-2012
shocks:
  - {target: output, sector: Mining, percent: -10}

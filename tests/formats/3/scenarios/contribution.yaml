table: base
satellites: [employment]
cases: {Low: {share: 10}, High: {share: 30}}
shocks:
  - {target: contribution, region: South, sector: Goods, percent: $share}

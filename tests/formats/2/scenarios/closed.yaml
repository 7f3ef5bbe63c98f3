extends: _base.yaml
description: Households, a fixed output and a change in technology together
model: household-closed
shocks:
  - {target: output, region: South, sector: Services, percent: -5}
  - {target: coefficient, input: Goods, sector: Goods, percent: -10, offset: Surplus}
analyses: [multipliers, {rounds: {count: 3}}]

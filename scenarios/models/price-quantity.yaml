description: How far does a carbon tax cut emissions, if households get the revenue back?
table: two-regions
model:
  type: price-quantity
  elasticities: {products: 0.5, origins: 4}
  recycle: Households
shocks:
  - {target: tax, account: carbon, add: 100, unit: EUR/t}

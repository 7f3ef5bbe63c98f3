table: base
model: {type: price-quantity, elasticities: {products: 0.5, origins: 2}, recycle: Households}
satellites: [carbon]
shocks:
  - {target: tax, account: carbon, add: 50, unit: EUR/t}

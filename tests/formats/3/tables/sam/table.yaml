title: Villages and towns, a small social accounting matrix
source: Invented for ioflow's examples
unit: USD million
kind: sam
file: sam.csv
accounts:
  activities: "a*"
  products: "c*"
  margins: trc
  factors: "f*"
  enterprises: ent
  households: "hhd-*"
  government: gov
  production_taxes: atax
  product_taxes: stax
  capital: s-i
  world: row
roles: {wages: "flab-*"}

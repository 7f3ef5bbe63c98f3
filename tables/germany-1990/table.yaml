title: Germany 1990, three sectors by weight
source: Miller and Blair, Input-Output Analysis, 2nd edition, table 2.18
year: 1990
kind: physical
unit: million tonnes
file: flows.csv

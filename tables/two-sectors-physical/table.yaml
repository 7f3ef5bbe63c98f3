title: Two sectors, in bushels and tons
source: Miller and Blair, Input-Output Analysis, 2nd edition, section 2.6
kind: physical
file: flows.csv
units: {Agriculture: bushel, Manufacturing: ton, Labor: person-hour}
prices: {Labor: 10}
currency: USD

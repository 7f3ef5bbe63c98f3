title: United States 2003, domestic direct requirements of seven sectors
source: Miller and Blair, Input-Output Analysis, 2nd edition, section 2.3.4
year: 2003
unit: USD million
values: coefficients
file: coefficients.csv
# What the coefficients leave of output is imports as well as value added.
value_added: []

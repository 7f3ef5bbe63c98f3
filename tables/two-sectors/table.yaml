title: Two sectors
source: Miller and Blair, Input-Output Analysis, 2nd edition, tables 2.3 and 2.10
unit: USD
file: flows.csv
value_added: [Labor, Other payments]
households: {income: Labor, spending: Households, total_income: income}

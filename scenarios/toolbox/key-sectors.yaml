description: Which sectors does the economy lean on most?
table: us-2012
satellites: [employment]
analyses: [linkages, extraction]

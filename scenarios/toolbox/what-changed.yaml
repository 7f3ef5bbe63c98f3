description: Did output grow because of demand, or because of technology?
table: two-sectors-updated
analyses:
  - decomposition: {since: two-sectors}

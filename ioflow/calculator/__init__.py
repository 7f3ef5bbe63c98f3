"""`ioflow calculator`: a scenario's model as a workbook with live formulas."""

"""Bytes to rows of cells: archives, encodings, delimiters, workbooks and numerals."""

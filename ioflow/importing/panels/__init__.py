"""The labelled rectangles of figures on a sheet, and what is written around them."""

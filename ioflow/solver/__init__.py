"""(I - A) x = b: factorisation, iteration and productivity."""

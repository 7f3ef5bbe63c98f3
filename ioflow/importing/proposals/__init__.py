"""Complete readings of the panels, made cheaply and without judging them."""

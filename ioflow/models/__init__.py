"""The models: what each takes as its impulse, and how it reads the solution."""

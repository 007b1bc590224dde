"""The names of the planner's choices. Light to import, for argument parsers."""

SOLVERS = ("auto", "sat", "highs", "gurobi")
ENCODINGS = ("auto", "milestones", "general", "grid", "aggregate", "lattice", "continuous")
POLISHES = ("none", "default", "more", "short")

"""Planning with linear dynamics: the MILP of section VI-A, and lattices that speed it up."""

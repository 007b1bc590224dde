"""Solvers behind one interface: ``solve(model, control) -> Solution``."""

"""Formulas of cLTL+: syntax, normal form and meaning. Internal."""

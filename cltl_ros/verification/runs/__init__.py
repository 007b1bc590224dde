"""Verdicts on measured motion, and the trace files that record it. Internal."""

"""Proofs and counterexamples for plans, and verdicts on recorded runs. Internal.

Nothing here shares code with the encodings that make plans.
"""

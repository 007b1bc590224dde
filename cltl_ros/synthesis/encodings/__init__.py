"""Missions as constraints: the logic, written once, and the models of motion under it."""

"""Simulated fleets, and worlds and scripts for other simulators. Internal."""

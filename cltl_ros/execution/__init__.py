"""Driving one robot along its plan, and timing the fleet. Standard library only. Internal."""

"""Missions: their model, their file and the maps they name. Internal."""

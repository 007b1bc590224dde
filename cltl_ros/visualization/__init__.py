"""Pictures of missions, plans and runs: an HTML page, a PNG or a GIF."""

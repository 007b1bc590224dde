"""Finding plans. Internal."""

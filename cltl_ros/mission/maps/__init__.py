"""Readers of map files: MovingAI maps and scenarios, and Nav2 maps."""

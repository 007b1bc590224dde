"""Making a proved plan better to drive: fewer moves, fewer turns, a shorter loop."""

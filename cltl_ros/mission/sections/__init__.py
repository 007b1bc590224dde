"""One reader for each section of a mission file."""

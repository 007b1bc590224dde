"""Plans and their file. Standard library only, since executors import it. Internal."""

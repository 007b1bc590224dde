"""The ``cltl`` command: arguments and printing. Internal."""

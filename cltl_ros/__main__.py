"""``python -m cltl_ros`` is the ``cltl`` command."""

import sys

from cltl_ros.cli.main import main

if __name__ == "__main__":
    sys.exit(main())

"""Where the files that ship beside the code are: example missions, profiles and the rviz view."""

from __future__ import annotations

from pathlib import Path

from cltl_ros.errors import InputError


def config_folder() -> Path:
    """Return ``config`` of the checkout, or of the prefix that pip or colcon installed into.

    Raises `InputError` if the installation lacks it.
    """
    package = Path(__file__).resolve().parent
    candidates = [prefix / "share" / "cltl_ros" / "config" for prefix in package.parents]
    if (package.parent / "package.xml").is_file():
        candidates.insert(0, package.parent / "config")
    for folder in candidates:
        if folder.is_dir():
            return folder
    raise InputError(f"share/cltl_ros/config is not installed above {package}; install again")

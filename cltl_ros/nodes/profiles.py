"""Robot profiles: ordinary ROS parameter files for the executor."""

from __future__ import annotations

from pathlib import Path

import yaml

from cltl_ros.errors import InputError, Problem
from cltl_ros.files import read_text
from cltl_ros.nodes.options import Value, options_of, read_options
from cltl_ros.nodes.parameters import ExecutorParameters
from cltl_ros.resources import config_folder

MAX_PROFILE_BYTES = 2**16


def read_profile(profile: str) -> dict[str, Value]:
    """Return the parameters of a shipped profile or a file. Raises `InputError` for wrong ones."""
    shipped = {file.stem: file for file in (config_folder() / "profiles").glob("*.yaml")}
    path = shipped.get(profile) or Path(profile).expanduser()
    if not path.exists():
        names = ", ".join(sorted(shipped))
        raise InputError(
            Problem(f"{profile!r} is neither a file nor one of {names}", key="profile")
        )
    try:
        content = yaml.safe_load(read_text(path, MAX_PROFILE_BYTES))
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise InputError(Problem(f"not YAML: {error}", str(path))) from None
    # Node names and ros__parameters wrap the values.
    for _ in range(4):
        inner = list(content.values()) if isinstance(content, dict) else []
        if len(inner) == 1 and isinstance(inner[0], dict):
            content = inner[0]
    if not isinstance(content, dict):
        raise InputError(Problem("expected parameters under `/**: ros__parameters:`", str(path)))
    return read_options(options_of(ExecutorParameters), content, str(path))

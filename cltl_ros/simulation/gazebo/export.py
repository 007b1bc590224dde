"""Writing the files that Gazebo and its bridge are started with."""

from __future__ import annotations

from pathlib import Path

import yaml

from cltl_ros.errors import InputError, Problem
from cltl_ros.files import StrPath, replacing
from cltl_ros.mission.model import Mission
from cltl_ros.simulation.dispatch import require_planar
from cltl_ros.simulation.gazebo.bridge import bridge_entries
from cltl_ros.simulation.gazebo.world import world_sdf

WORLD, BRIDGE = "world.sdf", "bridge.yaml"


def export_gazebo(mission: Mission, directory: StrPath, stamped: bool = True) -> None:
    """Write `WORLD` and `BRIDGE` into a folder, which is made if need be.

    `stamped` chooses ``TwistStamped`` commands over ``Twist``. Raises `InputError` if the mission
    is not planar or the files cannot be written.
    """
    require_planar(mission)
    world_text = world_sdf(mission)
    bridge_text = yaml.safe_dump(bridge_entries(mission, stamped), sort_keys=False)
    folder = Path(directory)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            Problem(f"cannot make the folder: {error.strerror}", str(folder))
        ) from None
    with replacing(folder / BRIDGE) as bridge:
        bridge.write_text(bridge_text, encoding="utf-8")
        with replacing(folder / WORLD) as world:
            world.write_text(world_text, encoding="utf-8")

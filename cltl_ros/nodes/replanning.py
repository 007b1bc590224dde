"""From a request to replan to the poses that it starts from. Needs no ROS."""

from __future__ import annotations

import math
from collections.abc import Sequence

from cltl_ros.errors import InputError
from cltl_ros.execution.model import Pose
from cltl_ros.nodes.roster import Roster, by_cause
from cltl_ros.spelling import unknown

OLDEST_POSE = 3.0
"""Seconds. A robot whose pose is older may have been moved since."""


def given_poses(failed: Sequence[str], xs: Sequence[float], ys: Sequence[float]) -> dict[str, Pose]:
    """Return where the operator says that the failed robots are. Raises `InputError`."""
    if not len(xs) and not len(ys):
        return {}
    if not len(xs) == len(ys) == len(failed) or not all(map(math.isfinite, [*xs, *ys])):
        raise InputError("failed_x and failed_y need one finite number for each failed robot")
    return {name: Pose(x, y, 0.0) for name, x, y in zip(failed, xs, ys, strict=True)}


def standing_poses(
    names: Sequence[str], failed: Sequence[str], given: dict[str, Pose], roster: Roster
) -> dict[str, Pose]:
    """Return every robot's pose. Raises `InputError` naming those that move or are not located."""
    if strangers := [name for name in failed if name not in names]:
        raise InputError(*(unknown("robot", name, names) for name in strangers))
    reported = [name for name in names if name not in given]
    doubts = [(name, doubt) for name in reported if (doubt := _doubt(name, name in failed, roster))]
    if doubts:
        raise InputError(f"cannot replan: {by_cause(doubts)}")
    return {name: given.get(name) or roster.latest[name].pose for name in names}


def _doubt(name: str, failed: bool, roster: Roster) -> str:
    report = roster.latest.get(name)
    if failed:
        if report is None or not report.located:
            return "it has reported no pose; give failed_x and failed_y"
        if report.under_way:
            return "it was driving when last heard; once it stands, give failed_x and failed_y"
        return ""
    if report is None or roster.absence(name):
        return f"{roster.absence(name)}; list it as failed"
    if report.under_way:
        return "it has not stopped yet"
    if not report.located or report.stamp - report.pose_stamp > OLDEST_POSE:
        return "it has no fresh pose; list it as failed"
    return ""

"""The mission as the fleet's nodes each load it, and as replanning changes it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from cltl_ros.execution.model import Pose
from cltl_ros.mission.loader import load_mission
from cltl_ros.mission.model import Mission
from cltl_ros.mission.remainder import Positions, Remainder, remainder


def load(path: str, tau: int, horizon: int) -> Mission:
    """Load a mission from the values of the parameters of these names. Raises `InputError`."""
    file = Path(path).expanduser()
    return load_mission(file, tau=None if tau < 0 else tau, horizon=horizon or None)


def replan_text(poses: Mapping[str, Pose], failed: Sequence[str], history: str) -> str:
    """Record a replanning, so that every node can derive the same new mission from it."""
    met = json.loads(history) if history else None
    return json.dumps({"positions": poses, "failed": list(failed), "history": met})


def positions(text: str) -> Positions:
    """Return where the robots stood at a replanning."""
    return dict(json.loads(text)["positions"])


def replanned(mission: Mission, text: str) -> Remainder:
    """Apply one `replan_text`. Raises `InputError` if a robot stands on no free place."""
    change = json.loads(text)
    return remainder(mission, change["positions"], change["failed"], change["history"])


def after_replans(mission: Mission, texts: Iterable[str]) -> Mission:
    for text in texts:
        mission = replanned(mission, text).mission
    return mission

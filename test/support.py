"""Short ways to write missions and plans in tests."""

import yaml

from cltl_ros.mission.loader import parse_mission
from cltl_ros.plans.model import Plan, Trajectory


def mission_text(**keys):
    return yaml.safe_dump(keys, sort_keys=False, allow_unicode=True)


def mission(**keys):
    """Build a mission from the keys of a mission file."""
    return parse_mission(mission_text(**keys))


def sketch_keys(rows, starts, spec, **keys):
    """Describe a grid of unit cells in which each letter marks the region of that name.

    `starts` are ``(column, row)`` from the lower left; `spec` is one formula or a mapping.
    """
    regions = {}
    for y, row in enumerate(reversed(rows)):
        for x, mark in enumerate(row):
            if mark.isalpha():
                regions.setdefault(mark, []).append({"box": [x, y, x + 1, y + 1]})
    return {
        "workspace": {"grid": ["".join("#" if c == "#" else "." for c in row) for row in rows]},
        "regions": regions,
        "robots": [
            {"name": f"r{n}", "start": [x + 0.5, y + 0.5]} for n, (x, y) in enumerate(starts)
        ],
        "spec": {"goal": spec} if isinstance(spec, str) else spec,
        **keys,
    }


def sketch(rows, starts, spec, **keys):
    return mission(**sketch_keys(rows, starts, spec, **keys))


def cell_plan(*lassos):
    """Build a plan for a sketch from one ``(cells, loop_start)`` per robot."""
    return Plan(
        tuple(
            Trajectory(f"r{n}", tuple((x + 0.5, y + 0.5) for x, y in cells), loop_start)
            for n, (cells, loop_start) in enumerate(lassos)
        )
    )

"""Pieces of SDF that the world and the robots share."""

from __future__ import annotations

import colorsys
from xml.etree.ElementTree import Element

from cltl_ros.simulation.markup import Value, child, fill

Colour = tuple[float, float, float]


def add_plugin(parent: Element, system: str, **parameters: Value) -> None:
    """Add a system of gz-sim by its class: ``DiffDrive`` is in ``gz-sim-diff-drive-system``."""
    words = "".join(f"-{c.lower()}" if c.isupper() else c for c in system)
    plugin = child(
        parent, "plugin", filename=f"gz-sim{words}-system", name=f"gz::sim::systems::{system}"
    )
    fill(plugin, **parameters)


def add_visual(
    link: Element, name: str, pose: Value, colour: Colour, shape: str, **size: Value
) -> None:
    visual = fill(child(link, "visual", name=name), pose=pose)
    fill(child(visual, f"geometry/{shape}"), **size)
    fill(child(visual, "material"), ambient=(*colour, 1), diffuse=(*colour, 1))


def add_solid(
    link: Element, name: str, pose: Value, colour: Colour, shape: str, **size: Value
) -> Element:
    """Add a shape that is seen and can be hit, and return its collision element."""
    add_visual(link, f"{name}_visual", pose, colour, shape, **size)
    collision = fill(child(link, "collision", name=f"{name}_collision"), pose=pose)
    fill(child(collision, f"geometry/{shape}"), **size)
    return collision


def hue(index: int, saturation: float) -> Colour:
    """Return a colour that differs well from those of nearby indices."""
    red, green, blue = colorsys.hsv_to_rgb(0.618 * index % 1, saturation, 0.9)
    return round(red, 3), round(green, 3), round(blue, 3)

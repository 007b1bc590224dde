"""Writes a story in the format that a file's suffix names."""

from __future__ import annotations

from pathlib import Path

from cltl_ros.errors import InputError, Problem
from cltl_ros.files import StrPath, write_atomically
from cltl_ros.visualization.story import Story


def check_suffix(path: StrPath) -> str:
    """Return a path's suffix, or raise `InputError` if no format has it."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".html", ".htm", ".png", ".gif"):
        raise InputError(Problem("the name must end in .html, .png or .gif", str(path)))
    return suffix


def export(story: Story, path: StrPath, step: int | None = None) -> None:
    """Write a page, a picture or an animation. `step` is the moment for the first two."""
    suffix = check_suffix(path)
    if step is not None and step > story.duration:
        raise InputError(f"--step {step} is past the end, which is step {story.duration:g}")
    moment = story.key_moment if step is None else step
    if suffix in (".png", ".gif"):
        from cltl_ros.visualization.picture import gif, png

        write_atomically(path, png(story, moment) if suffix == ".png" else gif(story))
    else:
        from cltl_ros.visualization.page import page

        write_atomically(path, page(story, moment))

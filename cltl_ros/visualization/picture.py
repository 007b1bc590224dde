"""PNG and GIF: the floor on the left, the counts and clauses on the right."""

from __future__ import annotations

import io
import math

import numpy as np
from PIL import Image

from cltl_ros.mission.advice import summary
from cltl_ros.mission.workspace import Floats
from cltl_ros.visualization.canvas import Canvas
from cltl_ros.visualization.scene import Points, robot_colours, scene_of
from cltl_ros.visualization.story import Story

_PAPER, _GROUND, _WALL, _LINE = "#ffffff", "#f6f7f9", "#4a5363", "#dfe3e9"
_INK, _FAINT, _GOOD, _BAD, _OPEN = "#1b2330", "#687385", "#1b8049", "#c9342c", "#a86800"
_STATE_COLOURS = {"refuted": _BAD, "violated": _BAD, "undecided": _OPEN, "pending": _OPEN}
_MARGIN, _PANEL, _ROW, _HEIGHT = 20, 290, 25, 500
_MOST_ROWS = 8
_MOST_NAMED = 40
_MOST_FRAMES, _FRAMES_PER_STEP, _FRAME_MS = 240, 4, 70
_TRAIL = 1.5
"""Steps of its past that a robot draws behind it."""


def png(story: Story, step: float) -> bytes:
    """Draw one moment, with the plan's paths."""
    painter = _Painter(story, still=True)
    stream = io.BytesIO()
    painter.frame(step).save(stream, "PNG", optimize=True)
    return stream.getvalue()


def gif(story: Story) -> bytes:
    """Animate the whole story, in a loop."""
    painter = _Painter(story, still=False)
    count = max(1, min(_MOST_FRAMES, math.ceil(story.duration * _FRAMES_PER_STEP)))
    steps = np.linspace(0, story.duration, count + 1).tolist()
    # One palette for all frames lets each be stored as its difference from the last.
    sample = np.vstack([np.asarray(painter.frame(steps[k])) for k in (0, count // 2, count)])
    palette = Image.fromarray(sample).quantize(127, Image.Quantize.MAXCOVERAGE, kmeans=1)
    first, *rest = (
        painter.frame(step).quantize(palette=palette, dither=Image.Dither.NONE) for step in steps
    )
    stream = io.BytesIO()
    pauses = [800] + [_FRAME_MS] * (count - 1) + [800]
    first.save(stream, "GIF", save_all=True, append_images=rest, duration=pauses, loop=0)
    return stream.getvalue()


class _Painter:
    def __init__(self, story: Story, still: bool) -> None:
        self.story, self.scene, self.still = story, scene_of(story.mission), still
        self.colours = robot_colours(story.mission)
        extent = np.subtract(self.scene.high, self.scene.low)
        room = np.array([1300, 760] if still else [820, _HEIGHT - 2 * _MARGIN])
        self.scale = float((room / extent).min())
        width, height = (extent * self.scale).tolist()
        self.height = max(_HEIGHT, round(height) + 2 * _MARGIN)
        self.corner = (_MARGIN * (2 if still else 1), (self.height - height) / 2)
        self.left = round(self.corner[0] + width) + _MARGIN + 6
        self.gauges = story.gauges[: _MOST_ROWS if story.plan else 2 * _MOST_ROWS]
        self.background = Canvas.blank(self.left + _PANEL + _MARGIN, self.height, _PAPER)
        self.draw_floor(self.background)

    def pixels(self, points: Points | Floats) -> Points:
        top_left = (self.scene.low[0], self.scene.high[1])
        offsets = (np.reshape(points, (-1, 2)) - top_left) * (self.scale, -self.scale)
        return list((offsets + self.corner).tolist())

    def draw_floor(self, canvas: Canvas) -> None:
        scene, unit = self.scene, self.scene.unit * self.scale
        canvas.polygons(map(self.pixels, scene.ground), _GROUND)
        for line in scene.lines if scene.nodes or unit >= 8 else ():
            canvas.line(self.pixels(line), _FAINT if scene.nodes else _LINE, 1, self.line_alpha)
        for number, patch in enumerate(scene.patches):
            canvas.polygons(map(self.pixels, patch.polygons), patch.colour, 0.2)
            for border in patch.borders:
                canvas.line(self.pixels(border), patch.colour, 1.5)
            for node in self.pixels(patch.nodes):
                canvas.disc(node, unit * (0.34 - 0.04 * (number % 4)), patch.colour, 0.4)
        canvas.polygons(map(self.pixels, scene.walls), _WALL)
        canvas.polygons(map(self.pixels, scene.arrows), _FAINT)
        for node in self.pixels(scene.nodes):
            canvas.disc(node, max(1.5, unit * 0.05), _FAINT)
        canvas.keep_within(map(self.pixels, scene.ground), _PAPER)
        if self.still:
            self.draw_paths(canvas)
            self.draw_axes(canvas)
        self.draw_labels(canvas)

    @property
    def line_alpha(self) -> float:
        return min(0.6, max(0.05, 60 / len(self.scene.lines))) if self.scene.nodes else 1

    def draw_paths(self, canvas: Canvas) -> None:
        story = self.story
        for n, trajectory in enumerate(story.tracks.trajectories):
            lap = np.array([*trajectory.waypoints, trajectory.at(len(trajectory.waypoints))])
            path = story.recording.poses[:, n] if story.recording else lap
            canvas.line(self.pixels(path[:, :2]), self.colours[n], 1.5, 0.2)

    def draw_labels(self, canvas: Canvas) -> None:
        taken: list[tuple[float, float, float]] = []
        for patch in self.scene.patches:
            text = canvas.fit(patch.name, 10, 120, bold=True)
            width = canvas.measure(text, 10, bold=True) + 8
            for x, y in self.pixels(patch.labels):
                x, y = x - width / 2, y - 7
                while any(x < a + w and a < x + width and abs(y - b) < 15 for a, b, w in taken):
                    y += 15
                taken.append((x, y, width))
                canvas.pill((x, y), (width, 14), patch.colour)
                canvas.text((x + 4, y + 7), text, 10, _PAPER, bold=True)

    def draw_axes(self, canvas: Canvas) -> None:
        (xs, ys), (left, bottom) = self.scene.ticks, self.scene.low
        for value, (x, y) in zip(xs, self.pixels([[x, bottom] for x in xs]), strict=True):
            canvas.line([(x, y), (x, y + 4)], _FAINT, 1)
            canvas.text((x, y + 11), f"{value:.10g}", 10, _FAINT, "mm")
        for value, (x, y) in zip(ys, self.pixels([[left, y] for y in ys]), strict=True):
            canvas.line([(x - 4, y), (x, y)], _FAINT, 1)
            canvas.text((x - 6, y), f"{value:.10g}", 10, _FAINT, "rm")

    def frame(self, step: float) -> Image.Image:
        canvas = self.background.copy()
        self.draw_robots(canvas, step)
        self.draw_panel(canvas, step)
        return canvas.finish()

    def draw_robots(self, canvas: Canvas, step: float) -> None:
        story, poses = self.story, self.story.poses(step)
        radii = [max(3.0, robot.radius * self.scale) for robot in story.mission.robots]
        times = np.linspace(max(0, step - _TRAIL), step, 7).tolist()
        past = np.stack([story.poses(time)[:, :2] for time in times], axis=1)
        for trail, radius, colour in zip(past, radii, self.colours, strict=True):
            canvas.line(self.pixels(trail), colour, radius * 0.45, 0.25)
        centres = self.pixels(poses[:, :2])
        for n in story.touching(poses):
            canvas.disc(centres[n], radii[n] * 1.5 + 3, _BAD, 0.7)
        for n, (x, y) in enumerate(centres):
            radius, yaw = radii[n], float(poses[n, 2])
            canvas.disc((x, y), radius + 1, _PAPER)
            canvas.disc((x, y), radius, self.colours[n])
            dart = ((0.7, 0.0), (0.6, 2.3), (0.15, math.pi), (0.6, -2.3))
            spokes = [(length * radius, yaw + angle) for length, angle in dart]
            canvas.polygon([(x + r * math.cos(a), y - r * math.sin(a)) for r, a in spokes], _PAPER)
            if self.still and len(radii) <= _MOST_NAMED:
                canvas.text((x, y + radius + 8), story.mission.robots[n].name, 11, _INK, "mm")

    def draw_panel(self, canvas: Canvas, step: float) -> None:
        story, left, right = self.story, self.left, self.left + _PANEL
        canvas.text(
            (left, 32), canvas.fit(story.mission.name, 19, _PANEL, True), 19, _INK, bold=True
        )
        canvas.text((left, 56), canvas.fit(summary(story.mission), 11, _PANEL), 11, _FAINT)
        colour = _STATE_COLOURS.get(story.outcome, _GOOD if story.plan else _FAINT)
        canvas.text((left, 76), canvas.fit(story.headline, 12, _PANEL, True), 12, colour, bold=True)
        y = self.draw_gauges(canvas, step, 108) + 8
        states = list(story.states(step).items())
        rows = (self.height - 50 - y) // 20 + 1
        if len(states) > rows:  # make sure that what is wrong is among those shown
            states.sort(key=lambda entry: entry[1] not in _STATE_COLOURS)
        for name, state in states[:rows]:
            colour = _STATE_COLOURS.get(state, _GOOD)
            canvas.disc((left + 4, y), 4, colour)
            canvas.text((left + 15, y), canvas.fit(name, 12, _PANEL - 130), 12, _INK)
            canvas.text((right, y), state, 11, colour, "rm")
            y += 20
        if story.duration:
            y, width = self.height - _MARGIN - 6, _PANEL - 80
            canvas.pill((left, y - 2), (width, 4), _LINE)
            canvas.pill((left, y - 2), (max(4, width * step / story.duration), 4), _INK)
            canvas.text((right, y), f"step {int(step + 0.5)}", 12, _INK, "rm")

    def draw_gauges(self, canvas: Canvas, step: float, y: int) -> int:
        left, width = self.left + 100, _PANEL - 132
        for gauge, count in zip(self.gauges, self.story.counts(step), strict=False):
            full = len(gauge.robots)
            canvas.text((self.left, y), canvas.fit(gauge.label, 12, 94), 12, _INK)
            canvas.pill((left, y - 5), (width, 10), gauge.colour, 0.15)
            if count:
                canvas.pill((left, y - 5), (max(3, width * count / full), 10), gauge.colour)
            for _, m in gauge.marks:
                if 0 < m <= full:
                    x = left + width * m / full
                    canvas.line([(x, y - 8), (x, y + 8)], _INK, 1.5)
            canvas.text((self.left + _PANEL, y), str(count), 12, _INK, "rm", bold=True)
            y += _ROW
        return y

"""One self-contained HTML page: the story as JSON, with the scripts in ``assets`` to play it."""

from __future__ import annotations

import html
import json
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from cltl_ros.logic.formula import AtLeast, Atom, Const, Formula, Release, Until, is_temporal
from cltl_ros.logic.lasso import Truth
from cltl_ros.logic.normal import conjuncts
from cltl_ros.mission.advice import read_back, summary
from cltl_ros.visualization.recording import Recording
from cltl_ros.visualization.scene import robot_colours, rounded, scene_of
from cltl_ros.visualization.story import Story

Json = dict[str, Any]

_SCRIPTS = ("logic.js", "playback.js", "stage.js", "panels.js", "viewer.js")
_MOST_POSES = 400_000
"""A longer run is thinned for the animation. Counts and clause states keep every sample."""


def page(story: Story, moment: float = 0) -> str:
    """Return the page, which opens at the given step."""
    assets = files(__package__) / "assets"
    data = json.dumps(_data(story, moment), separators=(",", ":"), default=vars)
    return Template((assets / "viewer.html").read_text("utf-8")).substitute(
        title=html.escape(story.mission.name),
        style=(assets / "viewer.css").read_text("utf-8"),
        script="\n".join((assets / name).read_text("utf-8") for name in _SCRIPTS),
        data=data.replace("<", "\\u003c"),  # so that no name can close the script element
    )


def _data(story: Story, moment: float) -> Json:
    mission = story.mission
    findings = story.report.findings if story.report else ()
    verdicts = {f.subject: f.verdict.value for f in findings if f.is_clause}
    colours = robot_colours(mission)
    return {
        "kind": story.kind,
        "name": mission.name,
        "summary": summary(mission),
        "headline": story.headline,
        "outcome": story.outcome,
        "notices": _notices(story),
        "tau": mission.tau,
        "showsContacts": story.shows_contacts,
        "duration": story.duration,
        "moment": moment,
        "stepDuration": story.plan.step_duration if story.plan else None,
        "scene": scene_of(mission),
        "gauges": story.gauges,
        "robots": [
            {"name": robot.name, "radius": robot.radius, "colour": colour}
            for robot, colour in zip(mission.robots, colours, strict=True)
        ],
        "clauses": [
            {
                "name": clause.name,
                "text": clause.text,
                "english": read_back(mission, clause),
                "verdict": verdicts.get(clause.name),
            }
            for clause in mission.clauses
        ],
        "plan": _plan(story),
        "run": _run(story.recording) if story.recording else None,
    }


def _notices(story: Story) -> list[str]:
    if story.recording:
        return [str(problem) for problem in story.recording.report.problems]
    if story.refutation:
        return [str(story.refutation)]
    return [str(finding) for finding in story.report.failures] if story.report else []


def _plan(story: Story) -> Json:
    tracks, (lap_start, lap, repeats) = story.tracks, story.lasso
    return {
        "points": rounded(tracks.points[:, :2].ravel()),
        "headings": np.round(story.headings, 2).tolist(),
        "firstSlots": tracks.first_slots.tolist(),
        "lengths": tracks.lengths.tolist(),
        "loopStarts": tracks.loop_starts.tolist(),
        "execution": story.execution,
        "lapStart": lap_start,
        "lap": lap,
        "repeats": repeats,
        "gauges": [_flips(tracks.truth(Atom(gauge.region))) for gauge in story.gauges],
        "clauses": [
            [_tree(story, part) for part in conjuncts(formula)]
            for formula in story.mission.spec.values()
        ],
    }


def _tree(story: Story, formula: Formula) -> Json:
    """Describe a normal outer formula. A count carries its truth for each robot and waypoint."""
    node: Json = {"op": type(formula).__name__}
    if isinstance(formula, Const):
        return node | {"value": formula.value}
    if not isinstance(formula, AtLeast):
        return node | {"args": [_tree(story, child) for child in formula.children]}
    truth = story.tracks.truth
    node |= {"robots": formula.robots, "m": formula.m, "flips": _flips(truth(formula.inner))}
    match formula.inner:
        case Until(Const(), goal) | Release(Const(), Until(Const(), goal)) if not is_temporal(goal):
            node["goal"] = _flips(truth(goal))
    return node


def _flips(truth: Truth) -> list[int]:
    """Return the indices at which a sequence that starts false changes its value."""
    return list(np.flatnonzero(np.diff(truth, prepend=False)).tolist())


def _run(recording: Recording) -> Json:
    samples, robots, _ = recording.poses.shape
    stride = -(-samples * robots // _MOST_POSES)
    kept = np.unique(np.r_[0:samples:stride, samples - 1])
    changed = [np.flatnonzero(np.diff(row, prepend=-1)) for row in recording.counts]
    return {
        "steps": rounded(recording.steps[kept]),
        "poses": np.round(recording.poses[kept], 3).ravel().tolist(),
        "counts": [
            list(zip(rounded(recording.steps[at]), row[at].tolist(), strict=True))
            for row, at in zip(recording.counts, changed, strict=True)
        ],
        "states": list(recording.states.values()),
    }

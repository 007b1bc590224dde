"""A recorded run, played through the monitor's judge so that it can be shown."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import Floats, Ints
from cltl_ros.plans.model import Plan
from cltl_ros.verification.runs.judge import Judge
from cltl_ros.verification.runs.labels import Labels
from cltl_ros.verification.runs.report import RunReport
from cltl_ros.verification.runs.trace import Trace
from cltl_ros.visualization.gauges import Gauge

Change = tuple[float, str, str]
"""From this step on, a clause has this state, with this detail."""


@dataclass(frozen=True, eq=False)
class Recording:
    """Measured motion. Time is in steps of the plan."""

    steps: Floats
    poses: Floats
    """By ``[sample, robot]``: x, y and a yaw without jumps."""
    counts: Ints
    """By ``[gauge, sample]``."""
    states: dict[str, list[Change]]
    report: RunReport

    def sample(self, step: float) -> int:
        """Return the last sample that is not after a step, or else the first."""
        return max(0, int(np.searchsorted(self.steps, step, side="right")) - 1)


def record(mission: Mission, plan: Plan, trace: Trace, gauges: list[Gauge]) -> Recording:
    """Judge a trace of a proved plan, keeping what was true when."""
    assert plan.step_duration is not None
    judge, steps = Judge(mission, plan), trace.times / plan.step_duration
    states: dict[str, list[Change]] = {clause.name: [] for clause in mission.clauses}
    for sample, step in enumerate(steps.tolist()):
        judge.observe(float(trace.times[sample]), trace.poses[sample])
        for clause in judge.clauses(final=sample == len(steps) - 1):
            changes = states[clause.name]
            if not changes or changes[-1][1:] != (clause.state.value, clause.detail):
                changes.append((step, clause.state.value, clause.detail))
    poses = trace.poses.copy()
    poses[..., 2] = np.unwrap(poses[..., 2], axis=0)
    counts = _read_gauges(gauges, Labels(mission, plan), poses)
    return Recording(steps, poses, counts, states, judge.report(final=True))


def _read_gauges(gauges: list[Gauge], labels: Labels, poses: Floats) -> Ints:
    seen = np.array([labels.at(sample[:, :2]) for sample in poses])
    counts = [labels.within(gauge.region, seen[:, gauge.robots]).sum(axis=1) for gauge in gauges]
    return np.array(counts, dtype=np.int64).reshape(len(gauges), len(poses))

import math
import random

import numpy as np
import oracle
import pytest
from support import cell_plan, mission, sketch

from cltl_ros import Plan, Trajectory, Verdict, verify

FLOOR = ["a..", "...", "..."]


def collisions(lassos, tau):
    starts = [cells[0] for cells, _ in lassos]
    report = verify(sketch(FLOOR, starts, "true", tau=tau), cell_plan(*lassos))
    return next(f for f in report.findings if f.subject == "collisions"), report.clearance


def test_following_round_a_corner_leaves_a_cell_over_root_two():
    lassos = [([(1, 1), (1, 2)], 1), ([(0, 1), (0, 1), (1, 1)], 2)]
    assert collisions(lassos, 1)[1] == pytest.approx(1 / math.sqrt(2) - 0.21)
    finding, _ = collisions(lassos, 2)
    assert "r0 at step 0 and r1 at step 2 are both at (1.5, 1.5)" in finding.detail
    assert finding.counterexample.at(finding.tick) == (0, 2)


def test_swapping_is_refuted():
    finding, _ = collisions([([(0, 0), (1, 0)], 1), ([(1, 0), (0, 0)], 1)], 0)
    assert finding.verdict is Verdict.REFUTED
    assert "swap places" in finding.detail


def test_a_place_shared_across_the_seam_is_refuted():
    lassos = [([(1, 1), (0, 1), (0, 1), (0, 1)], 0), ([(2, 1), (2, 1), (2, 1), (1, 1)], 0)]
    assert collisions(lassos, 0)[0].verdict is Verdict.PROVED
    assert collisions(lassos, 1)[0].verdict is Verdict.REFUTED


def test_loops_of_different_lengths_are_followed_until_they_meet():
    lassos = [([(0, 1)] * 6 + [(1, 1)], 0), ([(2, 1)] * 10 + [(1, 1)], 0)]
    assert "at step 76" in collisions(lassos, 0)[0].detail


@pytest.mark.parametrize(("wait", "verdict"), [(1, Verdict.REFUTED), (2, Verdict.PROVED)])
def test_graph_edges_that_cross_conflict(wait, verdict):
    nodes = {"w": [-1, 0], "e": [1, 0], "s": [0, -1], "n": [0, 1]}
    crossing = mission(
        workspace={"graph": {"nodes": nodes, "edges": [["w", "e"], ["s", "n"]]}},
        robots=[{"name": "r0", "start": "w"}, {"name": "r1", "start": "s"}],
        spec={"any": "true"},
        tau=1,
    )
    first = Trajectory("r0", ((-1, 0), (1, 0)), 1)
    second = Trajectory("r1", ((0, -1),) * (wait + 1) + ((0, 1),), wait + 1)
    assert verify(crossing, Plan((first, second))).verdict is verdict


@pytest.mark.parametrize("seed", range(12))
def test_the_clearance_is_the_least_of_dense_samples(seed):
    chance, tau = random.Random(seed), seed % 3
    floor = oracle.random_mission(chance, ["a....", ".....", "....b"], 2, tau)
    plan = oracle.random_plan(chance, floor, 5)
    while oracle.collides(plan, tau):
        plan = oracle.random_plan(chance, floor, 5)
    steps = np.arange(plan.loop_start + plan.period + tau + 2)
    progress = np.arange(8 * steps[-1] + 1) / 8
    one, other = (
        np.column_stack([np.interp(progress, steps, [r.at(k)[i] for k in steps]) for i in (0, 1)])
        for r in plan.robots
    )
    distances = np.linalg.norm(one[:, None] - other, axis=2)
    least = distances[abs(progress[:, None] - progress) <= tau].min()
    assert verify(floor, plan).clearance == pytest.approx(least - 0.21)

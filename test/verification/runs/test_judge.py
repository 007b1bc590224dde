import json
import math
from dataclasses import replace

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from motion_support import chances, relay, watch
from support import cell_plan, mission, sketch

from cltl_ros import api
from cltl_ros.plans.model import Plan, Trajectory
from cltl_ros.verification.runs.judge import Judge
from cltl_ros.verification.runs.report import ClauseState

HOLDS, MET, PENDING, VIOLATED = ClauseState


def states(judge, final=True):
    return {clause.name: clause.state for clause in judge.clauses(final)}


def random_lags(chance, robots, tau):
    """Return progress that is never early, never goes back and lags by up to tau."""
    knots = np.arange(0, 200, 1.0)
    lags = [[chance.choice((0, tau, chance.uniform(0, tau))) for _ in knots] for _ in range(robots)]
    paths = [np.maximum.accumulate(knots - 0.97 * np.array(lag)) for lag in lags]
    return lambda n, step: min(
        np.interp(step, knots, paths[n]), paths[n][int(step)] + 3 * (step % 1)
    )


@settings(max_examples=200)
@given(chances, st.integers(1, 3))
def test_in_step_the_verdict_on_any_formula_is_its_meaning(chance, robots):
    task = oracle.random_mission(chance, ["ab", ".a"], robots, 0, collisions=False)
    plan = oracle.random_plan(chance, task, 5)
    satisfied = oracle.judge(task, plan)(oracle.executions(robots, 0, 1)[0])
    judge = watch(task, plan, laps=chance.randint(1, 2))
    assert judge.report(final=True).ok == satisfied
    assert not satisfied or states(judge, final=False)["goal"] is not VIOLATED


@settings(max_examples=150)
@given(chances, st.integers(1, 2), st.integers(2, 3))
def test_a_proved_plan_driven_within_tau_raises_no_alarm(chance, tau, robots):
    for _ in range(10):
        task = oracle.random_mission(chance, ["ab", ".a"], robots, tau, collisions=False)
        plan = oracle.random_plan(chance, task, 6)
        if api.verify(task, plan).proved:
            break
    else:
        return

    def noise(_step, points):
        return np.add(points, [[chance.uniform(-0.01, 0.01) for _ in "xy"] for _ in points])

    report = watch(task, plan, 2, random_lags(chance, robots, tau), nudge=noise).report(final=True)
    assert report.ok, str(report)


@settings(max_examples=60)
@given(chances, st.integers(1, 2))
def test_steps_of_any_length_and_angle_raise_no_alarm(chance, tau):
    def wander(name):
        points = [(0.0, 0.0)]
        for _ in range(8):
            length = chance.choice([0, 0.01, 0.08, 0.3, 2, 2])
            angle = chance.choice([0, math.pi, 3.0, chance.uniform(0, math.tau)])
            x, y = points[-1]
            points.append((x + length * math.cos(angle), y + length * math.sin(angle)))
        return Trajectory(name, tuple(points), 8)

    unit = [[1, 0], [0, 1]]
    task = mission(
        workspace={"bounds": [-20, -20, 20, 20]},
        dynamics={"A": unit, "B": unit, "input_min": [-2, -2], "input_max": [2, 2]},
        regions={"a": {"box": [0, 0, 1, 1]}},
        robot={"max_speed": 6},
        robots=[{"name": name, "start": [0, 0]} for name in ("r0", "r1")],
        spec={"start": "[a, 2]"},
        tau=tau,
        collisions=False,
    )
    plan = Plan((wander("r0"), wander("r1")))
    report = watch(task, plan, 1, random_lags(chance, 2, tau)).report(final=True)
    assert report.ok, str(report)


def test_a_good_run_in_full():
    judge = watch(*relay(), laps=3)
    assert judge.finished
    assert str(judge.report(final=True)).splitlines() == [
        "  clause alone: holds",
        "  clause turns: met on every lap",
        "  clause cleared: met on every lap",
        "  largest spread: 0 (tau 1)",
        "  closest approach: 1.000 m between centres, 0.790 m between bodies",
        "mission held over 3 laps",
    ]


def test_live_counts_and_states():
    judge = watch(*relay(), steps=1)
    assert (judge.counts, judge.counters.tolist(), judge.finished) == ({"a": 1}, [1, 1], False)
    assert states(judge, final=False) == {"alone": HOLDS, "turns": PENDING, "cleared": PENDING}
    assert judge.report().ok
    assert "unfinished: r0 reached step 1 of 12" in judge.report(final=True).problems


def test_a_robot_stuck_in_a_region_breaks_the_clause_the_bound_and_the_gap():
    judge = watch(*relay(), progress=lambda n, step: step if n else min(step, 1))
    report = judge.report(final=True)
    assert (states(judge)["alone"], report.exit_status) == (VIOLATED, 1)
    assert report.closest == 0
    assert "r0 and r1 collided" in report.problems[0]
    assert "behind r1 in steps, more than tau 1" in report.problems[1]


@pytest.mark.parametrize(("lag", "spread"), [(0.0, 0), (0.9, 1), (1.9, 2), (2.5, 3)])
def test_the_spread_is_read_from_positions(lag, spread):
    task = sketch(["a.....", "......"], [(0, 0), (0, 1)], "F [a, 1]", tau=2)
    plan = cell_plan(*(([(x, y) for x in range(6)], 5) for y in (0, 1)))
    judge = watch(task, plan, progress=lambda n, step: step - n * lag, steps=9)
    assert (judge.spread, judge.report(final=True).ok) == (spread, spread <= 2)


def test_a_goal_that_a_lap_misses_through_lag_is_violated():
    task = sketch(["a.", "a."], [(1, 0), (1, 1)], "G F [a, 2]", tau=1)
    plan = api.adopt(
        task, cell_plan(*(([(1, y), (0, y), (0, y), *[(1, y)] * 5], 0) for y in (0, 1)))
    )
    judge = watch(task, plan, 2, lambda n, step: step - 3 * (n and step < 7))
    assert str(judge.clauses(final=True)[0]) == "clause goal: violated (missed on 1 of 2 laps)"


def test_a_one_off_goal_that_was_missed_is_violated_at_the_end():
    task = sketch(["a.", "a."], [(1, 0), (1, 1)], "F [a, 2]", tau=1)
    plan = cell_plan(*(([(1, y), (0, y), (0, y), *[(1, y)] * 5], 7) for y in (0, 1)))
    judge = watch(task, plan, 1, lambda n, step: step - 3 * n, steps=12)
    assert (states(judge, final=False)["goal"], states(judge)["goal"]) == (PENDING, VIOLATED)


def test_a_robot_off_its_plan_counts_where_it_really_is():
    task = sketch(["...", "..a"], [(0, 0)], "G ![a, 1]", tau=1)
    judge = watch(task, cell_plan(([(0, 0)] * 3, 0)), nudge=lambda t, _: [[0.5 + min(t, 2), 0.5]])
    assert (states(judge), judge.counts) == ({"goal": VIOLATED}, {"a": 1})
    assert "r0 left its path" in judge.report().problems[0]


def test_a_short_cut_earns_no_credit_for_the_waypoints_left_out():
    task = sketch(["...", ".a."], [(0, 1)], "F [a, 1]", tau=2)
    plan = cell_plan(([(0, 1), (1, 1), (1, 0), (1, 1), (2, 1)], 4))
    judge = watch(task, plan, nudge=lambda _, points: [[points[0][0], 1.5]])
    assert states(judge, final=False) == {"goal": PENDING}
    assert not judge.report(final=True).ok


def test_loops_that_repeat_together_too_late_are_judged_lap_by_lap():
    periods = (23, 29, 31, 37, 41)
    spec = {"each": "[G F a, N]", "all": "G F [a, N]"}
    task = sketch(["aaaaa", "....."], [(x, 0) for x in range(5)], spec)
    plan = cell_plan(*(([*[(x, 0)] * (p - 1), (x, 1)], 0) for x, p in enumerate(periods)))
    judge = watch(task, plan)
    assert states(judge) == {"each": MET, "all": PENDING}
    assert judge.report(final=True).ok


def test_a_missing_pose_is_taken_for_standing_still():
    def dropout(step, points):
        return [[math.nan] * 2, points[1]] if 1 < step < 1.5 else points

    assert watch(*relay(), nudge=dropout).report(final=True).ok


def test_a_time_far_in_the_future_does_not_unroll_the_plan_up_to_it():
    judge = Judge(sketch(["a"], [(0, 0)], "G [a, 1]"), cell_plan(([(0, 0)], 0)))
    judge.observe(1e18, [[0.5, 0.5]])
    assert judge.report(final=True).ok


def test_a_pause_is_no_spread():
    judge = watch(*relay(), progress=lambda _, step: min(step, 0.8) + max(0, step - 9), steps=25)
    assert (judge.spread, judge.report(final=True).ok) == (0, True)


def test_what_is_owed_stays_the_same_lap_after_lap():
    spec = {"answer": "G ([a, r0, 1] -> [F a, 2])", "nested": "(G ![a, 2]) U (G [F (a & F !a), 1])"}
    task, plan = relay(spec=spec)
    early, late = (watch(task, plan, laps).history for laps in (2, 12))
    assert json.dumps(early) == json.dumps(late)


@pytest.mark.parametrize("robots", [2, 40, 300])
def test_the_closest_approach_is_exact(robots):
    chance = np.random.default_rng(robots)
    task = sketch(["a" * robots], [(x, 0) for x in range(robots)], "G [a, 1]")
    radii = chance.uniform(0.01, 0.3, robots)
    task = replace(
        task, robots=tuple(replace(r, radius=x) for r, x in zip(task.robots, radii, strict=True))
    )
    judge = Judge(task, cell_plan(*(([(x, 0)], 0) for x in range(robots))))
    samples = chance.uniform(0, 300, (4, robots, 2))
    for time, points in enumerate(samples):
        judge.observe(time, points)
    apart = np.linalg.norm(samples[:, :, None] - samples[:, None], axis=-1) + 1e9 * np.eye(robots)
    assert judge.report().closest == pytest.approx(apart.min())
    assert judge.report().gap == pytest.approx((apart - radii - radii[:, None]).min())

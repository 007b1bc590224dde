"""Planner and verifier against all plans and all executions of tiny random missions."""

import random

import oracle
from hypothesis import given, settings
from hypothesis import strategies as st

import cltl_ros
from cltl_ros import Verdict
from cltl_ros.synthesis import exact
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.explain import any_horizon
from cltl_ros.synthesis.polish.polisher import polish

chances = st.integers(0, 2**32).map(random.Random)


@settings(max_examples=150)
@given(chances, st.integers(0, 2), st.integers(1, 3))
def test_the_verifier_decides_every_clause_rightly(chance, tau, robots):
    mission = oracle.random_mission(chance, ["ab", ".a"], robots, tau, collisions=False)
    plan = oracle.random_plan(chance, mission, 5)
    satisfied = oracle.judge(mission, plan)
    report = cltl_ros.verify(mission, plan)
    if report.proved:
        assert all(map(satisfied, oracle.executions(robots, tau, (6, 4, 3)[robots - 1])))
    else:
        (finding,) = report.failures
        assert finding.verdict is Verdict.REFUTED
        assert oracle.is_bounded(finding.counterexample, tau)
        assert not satisfied(finding.counterexample)


@settings(max_examples=150)
@given(chances, st.integers(0, 2), st.integers(2, 3))
def test_the_verifier_finds_exactly_the_collisions(chance, tau, robots):
    mission = oracle.random_mission(chance, ["a...", "....", "...b"], robots, tau)
    plan = oracle.random_plan(chance, mission, 7)
    (finding,) = (f for f in cltl_ros.verify(mission, plan).findings if f.subject == "collisions")
    assert (finding.verdict is Verdict.REFUTED) == oracle.collides(plan, tau)
    assert not finding.counterexample or oracle.is_bounded(finding.counterexample, tau)


def _exact_plan(mission):
    try:
        return cltl_ros.Plan(exact.solve(mission, "general", "sat", Control()).trajectories)
    except exact.InfeasibleError:
        return None


@settings(max_examples=80)
@given(chances, st.integers(1, 3), st.booleans())
def test_the_planner_is_sound_and_complete_without_delays(chance, horizon, collisions):
    mission = oracle.random_mission(
        chance, ["a.b", "#.#"], 2, 0, horizon=horizon, collisions=collisions
    )

    def good(plan):
        in_step = oracle.executions(2, 0, 1)[0]
        return not (collisions and oracle.collides(plan, 0)) and oracle.judge(mission, plan)(
            in_step
        )

    plan = _exact_plan(mission)
    assert good(plan) if plan else not any(map(good, oracle.all_plans(mission)))


@settings(max_examples=80)
@given(chances, st.integers(1, 2), st.booleans())
def test_the_encoding_is_sound_under_every_delay(chance, tau, collisions):
    mission = oracle.random_mission(
        chance, ["a.b", "a.b"], 2, tau, horizon=chance.randint(1, 7), collisions=collisions
    )
    if plan := _exact_plan(mission):
        assert all(map(oracle.judge(mission, plan), oracle.executions(2, tau, 4)))
        assert not (collisions and oracle.collides(plan, tau))
        assert cltl_ros.verify(mission, plan).proved


@settings(max_examples=80)
@given(chances, st.integers(0, 2))
def test_no_plan_at_any_horizon_is_never_claimed_of_a_mission_that_has_one(chance, tau):
    mission = oracle.random_mission(chance, ["a.b", "#.b"], 2, tau, horizon=8)
    assert not (any_horizon.explain(mission, Control()) and _exact_plan(mission))


@settings(max_examples=40)
@given(chances, st.integers(0, 2))
def test_polish_keeps_any_plan_proved_and_no_dearer(chance, tau):
    mission = oracle.random_mission(chance, ["a..b", "a.#b", "...."], 3, tau, horizon=10)
    if plan := _exact_plan(mission):
        polished = cltl_ros.Plan(polish(mission, plan.robots, Control()))
        assert cltl_ros.verify(mission, polished).proved
        assert polished.moves <= plan.moves

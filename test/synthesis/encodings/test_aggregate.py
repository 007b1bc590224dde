from dataclasses import replace

import numpy as np
import pytest
from support import mission, sketch

from cltl_ros import api
from cltl_ros.errors import InputError
from cltl_ros.plans.model import Plan
from cltl_ros.synthesis import exact
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.encodings.aggregate_routes import close_cycles
from cltl_ros.synthesis.encodings.aggregate_search import quick
from cltl_ros.verification.verifier import verify


def ring(starts, spec, horizon, wait=True):
    """A one-way ring a -> b -> c -> a, with a region for each node."""
    graph = {
        "nodes": {"a": [0, 0], "b": [2, 0], "c": [1, 2]},
        "edges": [["a", "b"], ["b", "c"], ["c", "a"]],
        "directed": True,
        "wait": wait,
    }
    return mission(
        workspace={"graph": graph},
        regions={name: {"nodes": [name]} for name in "abc"},
        robots=[{"name": f"r{n}", "start": start} for n, start in enumerate(starts)],
        spec={"goal": spec},
        horizon=horizon,
        collisions=False,
    )


def complete(task, encoding="aggregate"):
    """Return the proved plan of the complete model, or None."""
    try:
        plan = Plan(exact.solve(task, encoding, "highs", Control()).trajectories)
    except exact.InfeasibleError:
        return None
    assert verify(task, plan).proved
    return plan


def test_counts_may_differ_by_more_than_one_from_the_end_of_the_loop():
    """With the paper's M of 1, no step may differ from the last by more than one robot."""
    assert complete(ring("aaaaa", "F G [b, N]", horizon=2))


def test_a_count_of_exactly_m_is_not_below_m():
    """The paper's upper bound, ``m + M y``, lets y be false with exactly m robots."""
    assert complete(ring("aab", "![a, 2]", horizon=1)) is None
    assert complete(ring("aab", "![a, 3]", horizon=1))


@pytest.mark.parametrize("encoding", ["aggregate", "general"])
def test_robots_go_with_a_directed_edge_and_not_against_it(encoding):
    """The paper's B sums outflow, so that nobody would move; a transposed A would go backwards."""
    assert complete(ring("aa", "X [b, N]", horizon=3), encoding)
    assert complete(ring("aa", "X [c, 1]", horizon=3), encoding) is None


def test_a_robots_loop_follows_its_whole_cycle_of_the_permutation():
    task = ring("abc", "G [a, 1]", horizon=1, wait=False)
    assert [robot.period for robot in complete(task).robots] == [3, 3, 3]
    assert complete(task, "general") is None


def test_robots_are_matched_so_that_cycles_are_short():
    # Two robots meet at place 2 and part again. Going on crosswise would take two laps.
    edges = np.array([[0, 2], [1, 2], [2, 1], [2, 0]])
    flows = np.array([[1, 1, 0, 0], [0, 0, 1, 1]])
    assert close_cycles([0, 1], edges, flows) == [[0, 2], [1, 2]]


def test_cycles_of_different_lengths_share_the_flows():
    edges = np.array([[0, 0], [0, 1], [1, 2], [2, 0]])
    loops = close_cycles([0, 0, 0, 1, 2], edges, np.array([[2, 1, 1, 1]]))
    assert sorted(loops) == [[0], [0], [0, 1, 2], [1, 2, 0], [2, 0, 1]]


def test_size_does_not_depend_on_the_number_of_robots():
    few, many = (
        exact.build(ring("ab" * pairs, "G F [c, N/2]", 6), "aggregate", 6).model
        for pairs in (2, 500)
    )
    assert (few.variable_count, few.size) == (many.variable_count, many.size)


def test_quick_plans_bring_every_robot_back_within_the_horizon():
    task = sketch(["a..b"], [(0, 0)] * 9, "G F [a, 6] & G F [b, 6]", horizon=9, collisions=False)
    plan = Plan(quick(task, "highs", Control()))
    assert verify(task, plan).proved
    assert plan.loop_start + plan.period <= 9


def test_quick_falls_back_on_a_permutation_and_else_gives_up():
    task = ring("abc", "G [a, 1]", horizon=2, wait=False)
    assert verify(task, Plan(quick(task, "highs", Control()))).proved
    assert quick(ring("a", "G [b, 1]", horizon=4), "highs", Control()) is None


def test_robots_that_are_not_needed_stay_put():
    task = sketch(["..a"], [(0, 0)] * 8, "F G [a, 3]", horizon=9, collisions=False)
    assert Plan(quick(task, "highs", Control())).moves == 3 * 2


@pytest.mark.parametrize("copies", [1, 10])
def test_the_papers_swarm_is_planned_and_proved(examples, copies):
    task = api.load(examples / "swarm_500.yaml")
    robots = [replace(r, name=f"{r.name}_{k}") for r in task.robots for k in range(copies)]
    plan = api.plan(replace(task, robots=tuple(robots)), polish="none")
    assert plan.stats["encoding"] == "aggregate"
    assert len(plan.robots) == 500 * copies


@pytest.mark.parametrize(
    ("spec", "keys", "solver", "reason"),
    [
        ("F [a, 1]", {"tau": 1}, "auto", "needs tau 0"),
        ("[F a, 1]", {}, "auto", "clause goal has a temporal operator inside a count"),
        ("F [a, 1]", {}, "sat", "use --solver highs"),
    ],
)
def test_what_does_not_fit_is_refused_with_the_reason(spec, keys, solver, reason):
    with pytest.raises(InputError, match=reason):
        api.plan(sketch([".a"], [(0, 0)], spec, **keys), encoding="aggregate", solver=solver)

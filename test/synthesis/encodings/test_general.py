import random
from itertools import combinations

import pytest
from support import mission, sketch

import cltl_ros
from cltl_ros import Plan
from cltl_ros.synthesis import exact
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import ModelTooLargeError
from cltl_ros.synthesis.polish.polisher import polish


def solve(task):
    try:
        return Plan(exact.solve(task, "general", "sat", Control()).trajectories)
    except exact.InfeasibleError:
        return None


@pytest.mark.parametrize("tau", [0, 1])
def test_robots_pass_each_other_only_where_there_is_a_bay(tau):
    spec = "F G ([b, r0, 1] & [a, r1, 1])"
    assert solve(sketch(["a.b"], [(0, 0), (2, 0)], spec, tau=tau, horizon=12)) is None
    bay = sketch(["#.#", "a.b"], [(0, 0), (2, 0)], spec, tau=tau, horizon=12)
    assert cltl_ros.verify(bay, solve(bay)).proved


@pytest.mark.parametrize("seed", range(10))
def test_plans_on_tangled_graphs_keep_robots_of_two_sizes_apart(seed):
    chance = random.Random(seed)
    spots = chance.sample([[x, y] for x in range(4) for y in range(4)], 8)
    nodes = {f"n{i}": spot for i, spot in enumerate(spots)}
    task = mission(
        workspace={"graph": {"nodes": nodes, "edges": [*map(list, combinations(nodes, 2))]}},
        regions={"a": {"nodes": ["n6"]}, "b": {"nodes": ["n7"]}},
        robots=[{"name": f"r{n}", "start": f"n{n}", "radius": 0.2 + n % 2 / 5} for n in range(3)],
        spec={"tour": "[G F a & G F b, N]"},
        tau=seed % 3,
        horizon=30,
    )
    plan = solve(task)
    assert cltl_ros.verify(task, plan).proved
    assert cltl_ros.verify(task, Plan(polish(task, plan.robots, Control()))).proved


def test_a_model_past_the_limit_is_refused_before_it_is_built():
    floor = sketch(["a" + "." * 99] + ["." * 100] * 99, [(0, 0), (1, 0)], "F [a, 1]")
    with pytest.raises(ModelTooLargeError, match="limit"):
        exact.build(floor, "general", 5000)

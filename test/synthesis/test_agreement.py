"""Every solver and every encoding that applies must agree, and every plan must be proved."""

import random
from collections import Counter
from itertools import combinations, permutations, product

import pytest
from support import mission

from cltl_ros.errors import InputError
from cltl_ros.plans.model import Plan
from cltl_ros.synthesis import exact
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.encodings import aggregate_search
from cltl_ros.synthesis.model import Status
from cltl_ros.synthesis.solvers import choice
from cltl_ros.verification.verifier import verify


def formula(rng, leaf, depth, unary):
    if depth == 0:
        return leaf()
    left, right = (formula(rng, leaf, rng.randrange(depth), unary) for _ in range(2))
    if rng.random() < 0.6:
        return f"{rng.choice(unary)} ({left})"
    return f"({left}) {rng.choice(['&', '|', 'U', 'R'])} ({right})"


def spec(rng, robots, tau):
    inner_depth = rng.choice([0, 0, 1])
    unary = ["!", "F", "F", "G", "G F", "F G"]

    def count():
        atom = lambda: rng.choice(["a", "b", "!a", "a | b"])  # noqa: E731
        inner = formula(rng, atom, inner_depth, unary + ["X"] * (tau == 0))
        if rng.random() < 0.2:
            return f"[{inner}, r0, 1]"
        return f"[{inner}, {rng.randint(1, robots)}]"

    return {f"c{k}": formula(rng, count, 2, [*unary, "X"]) for k in range(rng.randint(1, 2))}


def grid_floor(rng):
    cells = rng.sample(list(product(range(3), range(2))), rng.choice([5, 6]))
    rows = ["".join("." if (x, y) in cells else "#" for x in range(3)) for y in (1, 0)]
    starts = [[x + 0.5, y + 0.5] for x, y in cells]
    return {"grid": rows}, starts, [{"box": [x, y, x + 1, y + 1]} for x, y in cells]


def graph_floor(rng):
    points = rng.sample(list(product(range(3), repeat=2)), 5)
    nodes = {f"n{k}": list(point) for k, point in enumerate(points)}
    directed = rng.random() < 0.5
    pairs = list((permutations if directed else combinations)(nodes, 2))
    edges = [list(pair) for pair in rng.sample(pairs, len(pairs) * 3 // 5)]
    graph = {"nodes": nodes, "edges": edges, "directed": directed, "wait": rng.random() < 0.7}
    return {"graph": graph}, list(nodes), [{"nodes": [name]} for name in nodes]


def random_mission(rng):
    while True:
        workspace, starts, places = rng.choice([grid_floor, graph_floor])(rng)
        robots = [{"name": f"r{n}", "start": starts[n]} for n in range(rng.randint(1, 3))]
        if rng.random() < 0.3:
            robots[-1] |= {"forbidden": "c", "radius": 0.25}
        regions = {"a": rng.sample(places, 2), "b": rng.sample(places, 2), "c": places[-1]}
        tau = rng.choice([0, 0, 0, 1, 2])
        try:
            return mission(
                workspace=workspace,
                regions=regions,
                robots=robots,
                spec=spec(rng, len(robots), tau),
                tau=tau,
                horizon=rng.randint(1, 5),
                collisions=rng.random() < 0.6,
            )
        except InputError:
            continue


def random_continuous_mission(rng):
    def corner(size):
        return [round(rng.uniform(0.2, 3.8 - size), 2) for _ in range(2)]

    def shape(size):
        x, y = corner(size)
        if rng.random() < 0.5:
            return {"box": [x, y, x + size, y + size]}
        notch = [x + size / 3, y + size / 3]
        return {"polygon": [[x, y], [x + size, y], notch, [x, y + size]]}

    dynamics = rng.choice(
        [
            {"A": [[1, 0], [0, 1]], "B": [[1, 0], [0, 1]]},
            {"A": [[0.95, 0.1], [-0.1, 1]], "B": [[1, 0.3], [0, 1]]},
            {
                "A": [[1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 0], [0, 0, 0, 1]],
                "B": [[0.5, 0], [0, 0.5], [1, 0], [0, 1]],
            },
        ]
    )
    while True:
        robots, tau = rng.randint(1, 2), rng.choice([0, 0, 1])
        try:
            return mission(
                workspace={"bounds": [0, 0, 4, 4], "obstacles": [shape(1)]},
                dynamics=dynamics | {"input_min": [-1.2, -1], "input_max": [1, 1.3]},
                regions={"a": shape(1.5), "b": shape(1.5)},
                robots=[{"name": f"r{n}", "start": corner(0)} for n in range(robots)],
                spec=spec(rng, robots, tau),
                tau=tau,
                horizon=rng.randint(2, 5),
            )
        except InputError:
            continue


def answers(task, encoding, horizon=None):
    """Return the proved plans of all solvers that take the model, or nothing if none has one."""
    built = exact.build(task, encoding, horizon or task.horizon)
    solvers = ["highs", "gurobi"] + ["sat"] * choice.is_boolean(built.model)
    solutions = [choice.solve(built.model, solver, Control())[0] for solver in solvers]
    solutions = [s for s in solutions if "free licence" not in s.reason]  # a rare, large model
    assert {s.status for s in solutions} in ({Status.SOLVED}, {Status.INFEASIBLE}), encoding
    plans = [Plan(built.encoded.trajectories(s)) for s in solutions if s.status is Status.SOLVED]
    for plan in plans:
        report = verify(task, plan)
        assert report.proved, f"{encoding}\n{report}"
    return plans


def compare_encodings(task):
    """Check one mission; return the encodings that apply, each with whether there is a plan."""
    exists = bool(answers(task, "general"))
    seen = [("general", exists)]
    if not exact.unfit(task, "grid"):
        assert bool(answers(task, "grid")) == exists
        seen.append(("grid", exists))
    if not exact.unfit(task, "aggregate"):
        plans = answers(task, "aggregate")
        if exists:
            assert plans
        elif plans:  # only by a permutation, so that robots' own loops outlast the horizon
            assert all(plan.loop_start + plan.period > task.horizon for plan in plans)
            longer = exact.build(task, "general", plans[0].loop_start + plans[0].period)
            assert choice.solve(longer.model, "sat", Control())[0].status is Status.SOLVED
        if found := aggregate_search.quick(task, "auto", Control()):
            assert plans
            assert verify(task, Plan(found)).proved
        seen.append(("aggregate", exists))
    return seen


@pytest.mark.parametrize("seed", range(3))
def test_discrete_encodings_and_solvers_agree(seed):
    rng = random.Random(seed)
    seen = Counter(case for _ in range(40) for case in compare_encodings(random_mission(rng)))
    assert set(seen) == set(product(["general", "grid", "aggregate"], [True, False]))


def test_solvers_agree_on_continuous_missions():
    rng = random.Random(0)
    seen = {bool(answers(random_continuous_mission(rng), "continuous")) for _ in range(40)}
    assert seen == {True, False}

"""Random small missions, and the paper's window semantics with none of the verifier's shortcuts."""

import itertools
import random

import numpy as np
from support import mission

from cltl_ros.errors import InputError
from cltl_ros.logic.lasso import evaluate, fold
from cltl_ros.plans.model import Plan
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.milestones.planner import plan_by_milestones
from cltl_ros.verification.verifier import verify

_SHAPES = ["F {}", "G F {}"] * 2 + ["G {}", "F G {}", "G ({} -> F {})"]
_SHAPES += ["({} & {})", "({} | {})", "({} U {})", "({} R {})"]


def places_of(task, plan):
    place = {tuple(point): p for p, point in enumerate(task.floor.points.tolist())}
    return np.array([[place[point] for point in robot.waypoints] for robot in plan.robots])


def holds_in_windows(task, plan):
    places, loop = places_of(task, plan), plan.loop_start
    length = places.shape[1]
    windows = fold(np.arange(length)[:, None] + np.arange(task.tau + 1), length, loop)

    def count(formula):
        own = places[list(formula.robots)]
        truth = evaluate(
            formula.inner, lambda a: task.regions[a.region].places[own], own.shape, loop
        )
        return truth[:, windows].all(axis=2).sum(axis=0) >= formula.m

    return all(evaluate(clause, count, (length,), loop)[0] for clause in task.spec.values())


def planned(task, seed=0, care=0.05):
    """Plan by milestones, and check the plan in every way."""
    plan = Plan(plan_by_milestones(task, Control(seed=seed), care))
    report = verify(task, plan)
    assert report.proved, report
    assert holds_in_windows(task, plan)
    assert len({(len(robot.waypoints), robot.loop_start) for robot in plan.robots}) == 1
    assert task.horizon is None or len(plan.robots[0].waypoints) <= task.horizon
    return plan


def _formula(rng, depth, leaf):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(("", "", "!")) + leaf()
    shape = rng.choice(_SHAPES)
    return shape.format(_formula(rng, depth - 1, leaf), _formula(rng, depth - 1, leaf))


def _keys(rng):
    width, height = rng.randint(3, 6), rng.randint(2, 5)
    cells = [cell for cell in itertools.product(range(width), range(height)) if rng.random() > 0.1]
    kind = rng.choice(("grid", "grid", "graph"))
    name = "n{0[0]}_{0[1]}".format
    if kind == "grid":
        rows = [[".#"[(x, y) not in cells] for x in range(width)] for y in reversed(range(height))]
        workspace = {"grid": list(map("".join, rows))}
    else:
        directed = rng.random() < 0.5
        pairs = itertools.permutations(cells, 2) if directed else itertools.combinations(cells, 2)
        near = [(a, b) for a, b in pairs if max(abs(a[0] - b[0]), abs(a[1] - b[1])) == 1]
        graph = {
            "nodes": {name(cell): [cell[0] + 0.5, cell[1] + 0.5] for cell in cells},
            "edges": [[name(a), name(b)] for a, b in near if rng.random() < 0.7],
        }
        workspace = {"graph": {**graph, "directed": directed, "wait": rng.random() < 0.7}}
    regions = {}
    for region in "abc":
        x, y = rng.choice(cells)
        regions[region] = {"box": [x, y, x + rng.randint(1, 2), y + rng.randint(1, 2)]}
    starts = rng.sample(cells, rng.randint(1, max(1, min(4, len(cells) // 4))))
    robots = [
        {"name": f"r{n}", "start": [x + 0.5, y + 0.5] if kind == "grid" else name((x, y))}
        | {"groups": ["odd"] * (n % 2 == 0)}
        | ({"forbidden": ["c"]} if rng.random() < 0.1 else {})
        for n, (x, y) in enumerate(starts)
    ]

    def count():
        inner = _formula(rng, rng.choice((0, 0, 0, 1, 2)), lambda: rng.choice("abc"))
        return f"[{inner}, {rng.choice(('1', '1', 'N/2', 'N', 'odd, 1', 'odd, N'))}]"

    spec = {f"s{k}": _formula(rng, rng.randint(0, 2), count) for k in range(rng.randint(1, 3))}
    keys = {"workspace": workspace, "regions": regions, "robots": robots, "spec": spec}
    keys |= {"tau": rng.choice((0, 0, 1, 2, 3)), "collisions": rng.random() < 0.9}
    return keys | ({"horizon": rng.randint(1, 25)} if rng.random() < 0.3 else {})


def random_mission(seed):
    """Return a small grid or graph mission with freely nested formulas, and its keys."""
    rng = random.Random(seed)
    while True:
        keys = _keys(rng)
        try:
            return mission(**keys), keys
        except InputError:
            continue

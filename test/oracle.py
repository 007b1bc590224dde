"""The paper's definitions, written as plainly as possible, and tiny random missions.

Nothing here uses the normal form, the encodings or the verifier.
"""

import math
import operator
from functools import cache
from itertools import combinations, pairwise, product

from support import sketch

from cltl_ros.logic import formula as f
from cltl_ros.plans.model import Plan, Trajectory
from cltl_ros.verification.report import Execution

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}


def satisfies(formula, leaf, length, loop_start, t=0):
    """Evaluate a formula as written at step `t` of a lasso."""

    def after(k):
        return k + 1 if k + 1 < length else loop_start

    def until(left, right, k):
        for _ in range(length):
            if right(k) or not left(k):
                return right(k)
            k = after(k)
        return False

    def at(node, k):
        match node:
            case f.Const(value):
                return value
            case f.Not(a):
                return not at(a, k)
            case f.And(args):
                return all(at(a, k) for a in args)
            case f.Or(args):
                return any(at(a, k) for a in args)
            case f.Implies(a, b):
                return not at(a, k) or at(b, k)
            case f.Next(a):
                return at(a, after(k))
            case f.Eventually(a):
                return until(lambda _: True, lambda j: at(a, j), k)
            case f.Always(a):
                return not until(lambda _: True, lambda j: not at(a, j), k)
            case f.Until(a, b):
                return until(lambda j: at(a, j), lambda j: at(b, j), k)
            case f.Release(a, b):
                return not until(lambda j: not at(a, j), lambda j: not at(b, j), k)
        return leaf(node, k)

    return at(formula, t)


def judge(mission, plan):
    """Return a function that tells whether an execution of the plan satisfies every clause."""
    place = {tuple(point): p for p, point in enumerate(mission.floor.points.tolist())}

    @cache
    def adds(inner, n, index):
        robot = plan.robots[n]

        def inside(atom, k):
            return mission.regions[atom.region].places[place[robot.waypoints[k]]]

        return satisfies(inner, inside, len(robot.waypoints), robot.loop_start, index)

    @cache
    def holds(count, counters):
        robots = mission.members(count.who)
        total = sum(adds(count.inner, n, plan.robots[n].index(counters[n])) for n in robots)
        return RELATIONS[count.relation](total, count.threshold.value(len(robots)))

    def satisfied(execution):
        lap = len(execution.counters) - execution.loop_start
        start = execution.loop_start + lap * math.ceil(plan.loop_start / execution.advance)
        length = start + lap * plan.period // math.gcd(plan.period, execution.advance)
        return all(
            satisfies(clause.formula, lambda c, k: holds(c, execution.at(k)), length, start)
            for clause in mission.clauses
        )

    return satisfied


def is_bounded(execution, tau):
    rows = [execution.at(tick) for tick in range(len(execution.counters) + 1)]
    steps = {b - a for x, y in pairwise(rows) for a, b in zip(x, y, strict=True)}
    spread = max(max(row) - min(row) for row in rows)
    return not any(rows[0]) and steps <= {0, 1} and spread <= tau and execution.advance > 0


@cache
def executions(robots, tau, ticks):
    """Every tau-bounded execution that repeats within so many ticks."""
    if tau == 0:
        return [Execution(((0,) * robots,), 0, 1)]
    found, runs = [], [[(0,) * robots]]
    for _ in range(ticks):
        steps = list(product((0, 1), repeat=robots))
        runs = [[*run, tuple(map(operator.add, run[-1], step))] for run in runs for step in steps]
        runs = [run for run in runs if max(run[-1]) - min(run[-1]) <= tau]
        for run in runs:
            for start, earlier in enumerate(run[:-1]):
                advance, *others = set(map(operator.sub, run[-1], earlier))
                if advance and not others:
                    found.append(Execution(tuple(run[:-1]), start, advance))
    return found


def collides(plan, tau):
    """Tell whether two robots hold one place within tau steps, or swap places."""
    for one, other in combinations(plan.robots, 2):
        for k in range(plan.loop_start + plan.period + tau):
            if any(one.at(k) == other.at(j) for j in range(max(0, k - tau), k + tau + 1)):
                return True
            if (one.at(k), one.at(k + 1)) == (other.at(k + 1), other.at(k)):
                return True
    return False


def all_plans(mission):
    """Every plan whose lasso is exactly as long as the horizon, collisions aside."""
    points = [tuple(point) for point in mission.floor.points.tolist()]
    for start in range(mission.horizon):
        choices = []
        for robot in mission.robots:
            walks = [[robot.place]]
            for _ in range(mission.horizon):
                walks = [[*walk, after] for walk in walks for after in robot.moves[walk[-1]]]
            closed = [walk[:-1] for walk in walks if walk[-1] == walk[start]]
            choices.append(
                [Trajectory(robot.name, tuple(points[p] for p in w), start) for w in closed]
            )
        yield from map(Plan, product(*choices))


def random_formula(chance, leaf, depth, with_next):
    if depth == 0 or chance.random() < 0.15:
        return leaf()
    word = chance.choice(
        ["!", "F", "G", "G F", "F G", "U", "R", "&", "|", "|", "->", *"X" * with_next]
    )
    right = random_formula(chance, leaf, depth - 1, with_next)
    if word in ("U", "R", "&", "|", "->"):
        return f"({random_formula(chance, leaf, depth - 1, with_next)} {word} {right})"
    return f"{word} {right}"


def random_mission(chance, rows, robots, tau, **keys):
    """A mission on a sketch with regions a and b, whose formula may use every operator."""

    def count():
        inner = random_formula(
            chance, lambda: chance.choice("ab"), chance.choice((0, 0, 1, 2)), not tau
        )
        if chance.random() < 0.2:
            return f"[{inner}, r{chance.randrange(robots)}, 1]"
        if chance.random() < 0.2:
            return f"(count({inner}) {chance.choice(['<=', '=='])} {chance.randrange(robots)})"
        return f"[{inner}, {chance.randint(1, robots)}]"

    free = [(x, y) for y, row in enumerate(rows[::-1]) for x, c in enumerate(row) if c != "#"]
    spec = random_formula(chance, count, chance.choice((1, 2, 2, 3)), True)
    return sketch(rows, chance.sample(free, robots), spec, tau=tau, **keys)


def random_plan(chance, mission, longest):
    """Random walks, each with a loop of its own length."""
    points = [tuple(point) for point in mission.floor.points.tolist()]
    robots = []
    for robot in mission.robots:
        walk = [robot.place]
        for _ in range(chance.randrange(longest)):
            walk.append(chance.choice(robot.moves[walk[-1]]))
        start = chance.choice([k for k, p in enumerate(walk) if p in robot.moves[walk[-1]]])
        robots.append(Trajectory(robot.name, tuple(points[p] for p in walk), start))
    return Plan(tuple(robots))

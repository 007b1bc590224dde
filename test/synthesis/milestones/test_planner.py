from dataclasses import replace

import numpy as np
import pytest
from milestone_support import holds_in_windows, places_of, planned, random_mission
from support import cell_plan, mission, sketch, sketch_keys

from cltl_ros.errors import UndecidedError
from cltl_ros.mission.loader import load_mission
from cltl_ros.synthesis.control import Control, OutOfTimeError
from cltl_ros.synthesis.milestones import sweep
from cltl_ros.synthesis.milestones.bounds import lower_bounds
from cltl_ros.synthesis.milestones.planner import plan_by_milestones

ROOMS = [
    "aaa.#....#.bbb",
    "aaa..dddd..bbb",
    "aaa.#....#.bbb",
    "....##.###....",
    "cc..........ee",
    "cc..........ee",
]
STARTS = [(3, 0), (4, 1), (6, 0), (7, 1), (9, 0), (10, 1)]


def rooms(spec, **keys):
    keys = sketch_keys(ROOMS, STARTS, spec, **keys)
    for n, robot in enumerate(keys["robots"]):
        robot["groups"] = [("red", "blue")[n % 2]]
    return mission(**keys)


@pytest.mark.parametrize("tau", [0, 2])
@pytest.mark.parametrize(
    "spec",
    [
        "G ![d, 2] & G F [a, 4] & G F [b, 4]",
        "F ([a, N] & F [b, N])",
        "F G [c, 3] & G F [a, 2] & G F ![a, 1]",
        "![d, 1] U ([a, 1] & [b, 1]) & G F [d, 2]",
        "[b, 2] R ![a, 1] & F [a, 2]",
        "G F [a, 4] & G ([a, 3] -> F [b, 5])",
        "G F ([a, 5] | [c, 4]) & G count(a) <= 2",
        "G F [a, red, 2] & G F [a, blue, 2] & G !([a, red, 1] & [a, blue, 1])",
        "G F count(a) == 2 & G F count(a) == 5",
        "[G F c, N]",
        "[G F c, N] & F G [b, 2]",
        "[F (a & F b), 3]",
        "[F a & F b & F c & F d & F e, red, N]",
        "[G F a & G F b & G F c & G F e, 2]",
        "[!a U b, red, N] & G F [a, red, 2]",
        "[G !d, blue, N] & G F [a, N] & G F [b, N]",
        "[G (a -> F b), N] & G F [a, 3]",
        "[F G a, 2] & [F G b, 2] & count(F c) <= 1 & G F [c, 1]",
        "G ([a, 1] -> [F b, 2]) & G F [a, 1]",
    ],
)
def test_each_kind_of_clause_is_planned(spec, tau):
    planned(rooms(spec, tau=tau))


def test_random_formulas_give_proved_plans_or_give_up():
    solved = 0
    for seed in range(70):
        task, _ = random_mission(seed)
        try:
            plan = planned(replace(task, horizon=task.horizon or 30), seed)
        except UndecidedError:
            continue
        bounds = lower_bounds(task)
        assert bounds.loop <= plan.period and bounds.moves <= plan.moves
        solved += 1
    assert solved >= 25


def test_the_window_check_is_stricter_than_a_single_visit():
    task = sketch([".a."], [(0, 0)], "F [a, 1]", tau=1)
    assert not holds_in_windows(task, cell_plan(([(0, 0), (1, 0), (2, 0)], 2)))
    assert holds_in_windows(task, cell_plan(([(0, 0), (1, 0), (1, 0), (2, 0)], 3)))


def test_near_robots_go_together_and_the_others_stay():
    task = sketch(["aa......"] * 2, [(7, 0), (4, 0), (7, 1), (4, 1)], "F [a, 2]", tau=1)
    plan = planned(task, care=1)
    assert [robot.moves for robot in plan.robots] == [0, 3, 0, 3]
    assert (plan.loop_start, plan.period) == (3, 1)


def test_goals_that_fit_together_need_no_driving_in_the_loop():
    assert planned(rooms("G F [a, 3] & G F [b, 3]", tau=1), care=1).period == 1


def test_a_mission_met_at_the_start_takes_one_step():
    plan = planned(rooms("G ![a, 1]", tau=3))
    assert (plan.loop_start, plan.period, plan.moves) == (0, 1, 0)


@pytest.mark.parametrize("tau", [0, 1, 3])
def test_a_robot_parked_in_the_only_door_makes_way(tau):
    plan = planned(sketch(["..#..", "....a", "..#.."], [(0, 1), (2, 1)], "F [a, r0, 1]", tau=tau))
    assert plan.robots[1].moves > 0


@pytest.mark.parametrize("tau", [0, 2])
def test_robots_pass_in_a_corridor_with_one_bay(tau):
    spec = "G F ([a, r0, 1] & [b, r1, 1]) & G F ([b, r0, 1] & [a, r1, 1])"
    planned(sketch(["###.###", "a.....b"], [(0, 0), (6, 0)], spec, tau=tau))


def test_a_dead_end_is_filled_from_the_back():
    starts = [(0, 0), (1, 0), (0, 1), (1, 1)]
    planned(sketch(["...####", "...aaaa"], starts, "G F [a, N] & G F ![a, 1]", tau=1))


@pytest.mark.parametrize("wait", [True, False])
def test_a_one_way_ring(wait):
    angles = np.linspace(0, 2 * np.pi, 9)[:-1]
    nodes = {f"n{k}": [3 * float(np.cos(a)), 3 * float(np.sin(a))] for k, a in enumerate(angles)}
    edges = [[f"n{k}", f"n{(k + 1) % 8}"] for k in range(8)]
    task = mission(
        workspace={"graph": {"nodes": nodes, "edges": edges, "directed": True, "wait": wait}},
        regions={"a": {"nodes": ["n1"]}, "b": {"nodes": ["n5"]}},
        robots=[{"name": "r0", "start": "n0"}, {"name": "r1", "start": "n3"}],
        spec={"tour": "[G F a & G F b, N]"},
        tau=1,
    )
    assert planned(task).period >= 8


def test_crossing_edges_are_not_driven_at_once():
    nodes = {"p": [0, 0], "q": [2, 2], "r": [0, 2], "s": [2, 0]}
    task = mission(
        workspace={"graph": {"nodes": nodes, "edges": [["p", "q"], ["r", "s"]]}},
        regions={"far": {"nodes": ["q", "s"]}},
        robots=[{"name": "r0", "start": "p"}, {"name": "r1", "start": "r"}],
        spec={"cross": "F [far, N]"},
        tau=1,
    )
    first, second = np.diff(places_of(task, planned(task))).nonzero()[1]
    assert abs(first - second) > 1


def test_each_robot_keeps_to_its_own_moves():
    keys = sketch_keys(["...", ".d.", ".da"], [(0, 0)], "F [a, 1]")
    keys["robots"][0]["forbidden"] = ["d"]
    assert planned(mission(**keys)).moves == 6


def test_robots_may_share_a_cell_without_collisions():
    planned(sketch(["..a"], [(0, 0), (0, 0), (1, 0)], "G F [a, N]", collisions=False, tau=1))


def test_a_seed_gives_one_plan(examples):
    task = load_mission(examples / "robotarium.yaml")
    assert planned(task, seed=3, care=0.2) == planned(task, seed=3, care=0.2)


def test_care_only_improves_the_first_plan():
    task = rooms("G ![d, 2] & G F [a, 4] & G F [b, 4] & [G F c, N]", tau=1)
    first, improved = planned(task, care=0), planned(task, care=0.5)
    assert improved.moves < first.moves or improved.period < first.period


def test_cancelling_after_the_first_plan_keeps_it():
    task, checks = rooms("G F [a, 4] & G F [b, 4]", tau=1), []
    plan_by_milestones(task, Control(cancelled=lambda: bool(checks.append(1))), care=0)
    left = iter(range(len(checks) + 3))
    assert plan_by_milestones(task, Control(cancelled=lambda: next(left, None) is None))
    with pytest.raises(OutOfTimeError):
        plan_by_milestones(task, Control(cancelled=lambda: True))


@pytest.mark.parametrize(
    ("spec", "keys", "reason"),
    [
        ("X [a, 1]", {}, "clause goal uses next"),
        ("G ![a, 1] & F [a, 1]", {}, "no order of milestones"),
        ("F [c, 5]", {}, "no order of milestones"),
        ("G F [a, N] & G F [b, N]", {"horizon": 8}, "over the horizon"),
    ],
)
def test_giving_up_is_undecided_and_gives_the_reason(spec, keys, reason):
    with pytest.raises(UndecidedError, match=reason):
        plan_by_milestones(rooms(spec, **keys), Control())


def test_robots_that_cannot_pass_end_the_search():
    task = sketch(["...a"], [(0, 0), (1, 0)], "F [a, r0, 1]")
    with pytest.raises(UndecidedError, match="when its effort was spent"):
        plan_by_milestones(task, Control())


def test_a_search_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(sweep, "MAX_ENTRIES", 100)
    with pytest.raises(UndecidedError, match="too much memory"):
        plan_by_milestones(rooms("F [a, 1]"), Control())


def test_the_large_example(examples):
    assert len(planned(load_mission(examples / "distribution_centre.yaml")).robots) == 120


@pytest.mark.parametrize(("name", "longest"), [("rooms_30", 150), ("warehouse_100", 500)])
def test_loops_on_real_maps_are_short(shared, name, longest):
    task = load_mission(shared / "missions" / f"{name}.yaml")
    assert lower_bounds(task).loop <= planned(task).period <= longest

from itertools import count

import pytest
from support import cell_plan, sketch

import cltl_ros
from cltl_ros import Plan
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.polish.polisher import polish


def cells(plan):
    return [(x - 0.5, y - 0.5) for x, y in plan.robots[0].waypoints]


def polished(task, plan, control=None):
    result = Plan(polish(task, plan.robots, control or Control()))
    assert cltl_ros.verify(task, result).proved
    return result


def test_a_robot_that_is_not_needed_stays_where_it_starts():
    task = sketch(["..a"], [(0, 0)], "G ![a, 1]")
    assert cells(polished(task, cell_plan(([(0, 0), (1, 0), (1, 0), (0, 0)], 1)))) == [(0, 0)]


def test_a_staircase_becomes_one_turn():
    task = sketch(["..a", "...", "..."], [(0, 0)], "F G [a, 1]")
    route = cells(polished(task, cell_plan(([(0, 0), (1, 0), (1, 1), (2, 1), (2, 2)], 4))))
    assert route[2] in [(2, 0), (0, 2)]


def test_pauses_that_nothing_needs_are_removed():
    task = sketch(["a.b"], [(0, 0)], "[G F a & G F b, 1]")
    dawdling = [(0, 0)] * 3 + [(1, 0)] * 2 + [(2, 0)] * 3 + [(1, 0)] * 2
    assert len(cells(polished(task, cell_plan((dawdling, 0))))) == 4


@pytest.fixture(scope="module")
def emergency(examples):
    task = cltl_ros.load(examples / "emergency.yaml")
    return task, cltl_ros.plan(task, solver="sat", polish="none")


def test_a_raw_solver_plan_loses_a_third_of_its_moves(emergency):
    task, raw = emergency
    assert polished(task, raw).moves < raw.moves * 2 / 3


def test_an_interrupted_polish_keeps_the_best_so_far(emergency):
    task, raw = emergency
    calls = count()

    def ctrl_c():
        if next(calls) == 20:
            raise KeyboardInterrupt
        return False

    assert polished(task, raw, Control(cancelled=ctrl_c)).moves < raw.moves


def test_the_loop_can_be_shortened_instead():
    task = sketch(["a..b", "...."], [(0, 0), (3, 0)], "[G F a & G F b, N]", horizon=40)
    assert cltl_ros.plan(task, solver="sat", polish="short").period <= 8

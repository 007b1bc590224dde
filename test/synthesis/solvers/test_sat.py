import time

import pytest

from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import Model, Status
from cltl_ros.synthesis.solvers import sat


def pigeons(count, holes):
    model = Model()
    seats = model.booleans(count, holes)
    model.clause_rows(seats)
    for hole in seats.T.tolist():
        model.at_most_one(hole)
    return model, seats


@pytest.mark.parametrize("size", [3, 7])
def test_exclusions_hold_pairwise_and_as_a_ladder(size):
    model, seats = pigeons(size, size)
    assert sat.solve(model, Control()).true(seats).sum(axis=0).tolist() == [1] * size
    assert sat.solve(pigeons(size + 1, size)[0], Control()).status is Status.INFEASIBLE


@pytest.mark.parametrize(("size", "m"), [(6, 3), (40, 20)])
def test_a_count_binds_only_when_switched_on(size, m):
    model = Model()
    literals, switch = model.booleans(size).tolist(), model.new()
    model.at_least(literals, m, when=switch)
    too_few = [-literal for literal in literals[m - 1 :]]
    with sat.Session(model) as session:
        assert session.solve(Control(), [switch, *too_few[1:]]).true(literals).sum() == m
        assert session.solve(Control(), [-switch, *too_few]).status is Status.SOLVED
        assert session.solve(Control(), [switch, *too_few]).status is Status.INFEASIBLE
        assert switch in session.core()


def test_time_running_out_and_cancelling_are_not_infeasibility():
    model, _ = pigeons(30, 29)
    assert sat.solve(model, Control().within(0.1)).status is Status.TIMED_OUT
    soon = time.monotonic() + 0.1
    cancelled = Control(cancelled=lambda: time.monotonic() > soon)
    assert sat.solve(model, cancelled).status is Status.TIMED_OUT

"""What both MILP solvers promise, on the real libraries."""

import signal
import threading
import time

import numpy as np
import pytest

from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.model import NO, YES, Model, Status
from cltl_ros.synthesis.solvers import gurobi, highs
from cltl_ros.synthesis.solvers.milp import stoppable


@pytest.fixture(params=[highs.solve, gurobi.solve], ids=["highs", "gurobi"])
def solve(request):
    return request.param


def market_split():
    """A small model that branch and bound does not finish in hours."""
    model, weights = Model(), np.random.default_rng(0).integers(100, size=(8, 70))
    half = weights.sum(axis=1) // 2
    model.linear(np.tile(model.booleans(70), (8, 1)), weights, half, half)
    return model


def test_clauses_counts_exclusions_and_rows_all_hold(solve):
    model = Model()
    a, b, c, d, e = model.booleans(5).tolist()
    x = model.bounded((1,), 0, 10)[0]
    model.clause([a])
    model.at_most_one([a, b, -c])
    model.at_least([b, c, d, -e], 3, when=a)
    model.linear([x, -b, -a, x, YES, NO], [1, 2, 100, 1, 1, 100], 8, 8)
    solution = solve(model, Control())
    assert solution.true([a, b, c, d, e]).tolist() == [True, False, True, True, False]
    assert solution.value(x) == pytest.approx(2.5)


def test_a_row_may_be_bounded_on_both_sides(solve):
    model = Model()
    x = model.bounded((2, 1), 0, 10)
    model.linear(x, 1, 2, 3)
    model.prefer_low(x, [[1], [-1]])
    assert solve(model, Control()).value(x).ravel() == pytest.approx([2, 3])


def test_an_empty_clause_is_infeasible(solve):
    model = Model()
    model.clause([])
    assert solve(model, Control()).status is Status.INFEASIBLE


def test_fractions_do_not_pass_for_integers(solve):
    model = Model()
    model.linear(model.bounded((2,), 0, 9, integer=True), [2, 4], 7, 7)
    assert solve(model, Control()).status is Status.INFEASIBLE


def test_integers_far_from_the_relaxation_are_found(solve):
    model = Model()
    x = model.bounded((2,), 0, 100, integer=True)
    model.linear(x, [29, -31], 1, 1)
    model.prefer_low(x)
    assert solve(model, Control()).value(x).round() @ [29, -31] == 1


def test_a_time_limit_is_not_infeasibility(solve):
    assert solve(market_split(), Control(threads=2).within(0.2)).status is Status.TIMED_OUT
    assert solve(Model(), Control().within(0)).status is Status.TIMED_OUT


@pytest.mark.timeout(60)
def test_cancelling_stops_the_solver(solve):
    moment = time.monotonic() + 0.2
    control = Control(cancelled=lambda: time.monotonic() > moment)
    assert solve(market_split(), control).status is Status.TIMED_OUT


@pytest.mark.timeout(60)
def test_ctrl_c_stops_the_solver(solve):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(market_split(), Control())
    finally:
        signal.signal(signal.SIGINT, previous)
    for thread in threading.enumerate():
        if thread.name == "solver":
            thread.join()


def test_the_seed_chooses_the_solution(solve):
    model, weights = Model(), np.random.default_rng(1).integers(20, size=(2, 30))
    x, half = model.booleans(30), weights.sum(axis=1) // 2
    model.linear(np.tile(x, (2, 1)), weights, half, half)
    found = [tuple(solve(model, Control(seed=seed)).true(x)) for seed in (0, 0, 1, 2, 3)]
    assert found[0] == found[1]
    assert len(set(found)) > 1


def test_solvers_print_nothing(solve, capfd):
    assert solve(Model(), Control()).status is Status.SOLVED
    assert capfd.readouterr() == ("", "")


def test_work_that_ignores_the_request_is_left_behind():
    release = threading.Event()
    assert not stoppable(release.wait, lambda: None, Control().within(0), grace=0.05)
    release.set()

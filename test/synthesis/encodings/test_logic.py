"""The robust encoding on motion that is given, so that only the logic is left to decide."""

import pytest
from oracle import satisfies

from cltl_ros.logic.normal import normalize
from cltl_ros.logic.parser import parse
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.encodings.interfaces import Loop
from cltl_ros.synthesis.encodings.logic import LogicEncoder, RobotCounts
from cltl_ros.synthesis.model import NO, YES, Model, Status
from cltl_ros.synthesis.solvers import sat


class Words:
    """Robots that are in the region named by each letter in turn."""

    def __init__(self, words):
        self.words = words

    def satisfies(self, robot, condition, t):
        inside = satisfies(condition, lambda atom, _: atom.region == self.words[robot][t], 1, 0)
        return YES if inside else NO


def accepted(spec, words, loop_start, tau):
    model = Model()
    loop = Loop(model, len(words[0]), [loop_start])
    formula = normalize(parse(spec), lambda who: (0,) if who else tuple(range(len(words))))
    LogicEncoder(loop, RobotCounts(loop, Words(words), tau, len(words)), tau).require(formula)
    return sat.solve(model, Control()).status is Status.SOLVED


@pytest.mark.parametrize(
    ("spec", "expected"), [("G F [a, 2]", False), ("[G F a, 2]", True), ("G [F a, 2]", True)]
)
def test_example_2_on_robots_that_take_turns(spec, expected):
    assert accepted(spec, ["a.", ".a"], 0, 0) == expected


def test_example_3_needs_the_pooled_disjunction():
    words = ["aa", "ab", "bb"]
    assert accepted("[a, 2] | [b, 2]", words, 1, 1)
    assert not accepted("[a, 2]", words, 1, 1)
    assert not accepted("[b, 2]", words, 1, 1)


def test_until_may_hand_over_where_neither_side_is_robust():
    assert accepted("[a, 2] U [b, 2]", ["aaaa", "aabb", "bbbb"], 3, 1)
    assert not accepted("[a, 2] U [b, 2]", ["aaaa", "a.bb", "bbbb"], 3, 1)


def test_outer_next_needs_both_steps_under_delays():
    assert accepted("X [b, 1]", [".b"], 1, 0)
    assert not accepted("X [b, 1]", [".b"], 1, 1)
    assert accepted("X [b, 1]", ["bb"], 1, 1)


def test_the_shortcut_for_one_robot_is_not_taken_for_a_proper_group():
    assert accepted("F [a, 1]", ["..a.", "..a."], 3, 1)
    assert not accepted("F [a, first, 1]", ["..a.", "...."], 3, 1)


def test_windows_cross_the_seam():
    assert accepted("G F [a, 2]", ["a..a", "a..a"], 0, 1)
    assert not accepted("G F [a, 2]", ["a..a", "a..a"], 1, 1)


def test_until_cannot_wait_round_the_loop_for_ever():
    assert not accepted("[a, 1] U [b, 1]", ["aaa"], 1, 0)
    assert not accepted("[a U b, 1]", ["aaa"], 1, 0)
    assert accepted("G ([a, 1] U [b, 1])", ["aba"], 1, 0)

"""Verdicts on clauses, among them the paper's examples and the places where it is corrected."""

import oracle
import pytest
from support import cell_plan, sketch

from cltl_ros import Verdict, verify


def lanes(spec, words, tau, **keys):
    """Give each robot a lane of its own and have it walk a word; the loop starts at the bar."""
    rows, lassos = [], []
    for y, word in enumerate(words):
        rows.append("a.b")
        steps = [("a.b".index(letter), y) for letter in word.replace("|", "")]
        lassos.append((steps, word.index("|")))
    mission = sketch(rows, [steps[0] for steps, _ in lassos], spec, tau=tau, **keys)
    return mission, cell_plan(*lassos)


def finding(mission, plan):
    report = verify(mission, plan)
    (result,) = (f for f in report.findings if f.is_clause)
    assert all(f.is_clause for f in report.failures)
    if result.counterexample:
        assert oracle.is_bounded(result.counterexample, mission.tau)
        assert not oracle.judge(mission, plan)(result.counterexample)
    return result


def verdict(spec, words, tau):
    return finding(*lanes(spec, words, tau)).verdict


@pytest.mark.parametrize(
    ("words", "together", "each_in_turn"),
    [(["|a.", "|a."], True, True), (["|a.", "|.a"], False, True), (["|a.", "a|."], False, False)],
)
def test_example_2_tells_simultaneous_visits_from_separate_ones(words, together, each_in_turn):
    assert (verdict("G F [a, 2]", words, 0) is Verdict.PROVED) == together
    assert (verdict("[G F a, 2]", words, 0) is Verdict.PROVED) == each_in_turn
    assert (verdict("G [F a, 2]", words, 0) is Verdict.PROVED) == each_in_turn


def test_example_3_a_disjunction_is_robust_where_neither_side_is():
    words = ["|a", "|a.", "|."]
    assert verdict("G ([a, 2] | [!a, 2])", words, 1) is Verdict.PROVED
    assert verdict("G [a, 2] | G [!a, 2]", words, 1) is Verdict.REFUTED


def test_outer_next_fails_because_all_robots_may_stand_still():
    assert verdict("X [b, 1]", [".|b"], 0) is Verdict.PROVED
    assert verdict("X [b, 1]", [".|b"], 1) is Verdict.REFUTED


def test_the_shortcut_for_one_robot_holds_for_the_fleet_but_not_for_a_group():
    mission, plan = lanes("F ([a, r0, 1] & [b, r1, 1])", [".a|.", ".bb|."], 1)
    assert finding(mission, plan).verdict is Verdict.REFUTED
    assert verdict("G ([a, 1] | [b, 1] | [!a & !b, 1])", ["|.a.b", "|.a.b"], 1) is Verdict.PROVED


@pytest.mark.parametrize("robots", [2, 40])
@pytest.mark.parametrize("word", [".a|.", "....a|."])
def test_a_visit_of_one_step_is_proved_though_no_window_shows_it(robots, word):
    assert verdict("F [a, 1]", [word] + ["|."] * (robots - 1), 2) is Verdict.PROVED


def test_the_search_proves_what_the_windows_cannot():
    words = ["..a|.", ".aaa|."]
    assert verdict("F [a, 2]", words, 1) is Verdict.PROVED
    assert verdict("F [a, 2]", words, 2) is Verdict.REFUTED


def test_a_broken_capacity_names_the_late_robot_and_the_tick():
    result = finding(*lanes("G ![a, 2]", ["..a|.", "...a|."], 1))
    assert (
        str(result) == "clause goal: refuted: fails at tick 3 when delaying r0 by 1 tick at step 2"
    )


@pytest.mark.parametrize("spec", ["G F [a, 30]", "G ![b, 31]", "![b, 1] U [a, 30]"])
def test_large_fleets_are_refuted_by_the_adversary(spec):
    words = ["|...aa.b..."] * 30 + ["|.......b.."] * 30
    assert verdict(spec, words, 0) is Verdict.PROVED
    assert verdict(spec, words, 4) is Verdict.REFUTED


def test_what_is_too_large_to_search_is_undecided_not_refuted():
    words = ["...a|."] + ["..aaa|."] * 2
    assert verdict("F [a, 2]", words, 1) is Verdict.PROVED
    crowd = ["...a|.", "..aaa|."] + ["......" + ".." * n + "b|." for n in range(20)]
    assert verdict("F [a | b, 2]", crowd, 1) is Verdict.UNDECIDED


def test_loops_of_coprime_lengths_are_judged_without_laying_them_out():
    words = ["|a" + "." * (period - 1) for period in (101, 103, 107, 109)]
    mission, plan = lanes("[G F a, N] & G F [!a, 1] & G ![b, 1]", words, 1, collisions=False)
    assert verify(mission, plan).proved

import pytest
from support import sketch

import cltl_ros
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.explain.any_horizon import explain
from cltl_ros.synthesis.explain.explanation import Cause

FLOOR = ["aaa.#c", "....##", "bbb.de"]
STARTS = [(0, 1), (1, 1), (2, 1), (3, 1)]


@pytest.mark.parametrize(
    ("clauses", "cause", "words"),
    [
        (["G F [a, 2]", "F G ![a, 2]"], Cause.CONTRADICTION, ""),
        (["[F a, N]", "[G !a, 1] & G ![a, 1]"], Cause.CONTRADICTION, ""),
        (["![a, 1] U [b, 1]", "![b, 1] U ([a, 1] & ![b, 1])"], Cause.CONTRADICTION, ""),
        (["F G [a, 3]", "G F [b, 3]"], Cause.TOO_FEW_ROBOTS, "at least 6"),
        (["F [a, 4]"], Cause.REGION_TOO_SMALL, "a has room for 3"),
        (["[G F c, 1]"], Cause.UNREACHABLE, "0 of 4 robots can reach c"),
        (["F [e, 1]", "G ![d, 1]"], Cause.UNREACHABLE, "0 of 4 robots can reach e"),
        (["G [a, 1]"], Cause.START, ""),
    ],
)
def test_causes_are_told_apart_and_bystanders_left_out(clauses, cause, words):
    spec = {"idle": "G F [!e, 1]", **{f"c{i}": text for i, text in enumerate(clauses)}}
    explanation = explain(sketch(FLOOR, STARTS, spec), Control())
    assert (explanation.cause, explanation.clauses) == (cause, tuple(spec)[1:])
    assert words in explanation.detail
    assert explanation.minimal


def test_nothing_is_claimed_of_a_mission_that_has_a_plan(examples):
    assert explain(cltl_ros.load(examples / "emergency.yaml"), Control()) is None


def test_the_conflict_example_names_its_two_clauses(examples):
    explanation = explain(cltl_ros.load(examples / "emergency_conflict.yaml"), Control())
    assert set(explanation.clauses) == {"evacuate", "fill_east"}
    assert explanation.cause is Cause.CONTRADICTION


def test_contradictions_are_found_in_continuous_missions_too(examples, tmp_path):
    text = (examples / "emergency_continuous.yaml").read_text()
    path = tmp_path / "mission.yaml"
    path.write_text(text.replace("spec:\n", 'spec:\n  leave: "F G ![west, 2]"\n'))
    assert explain(cltl_ros.load(path), Control()).clauses == ("leave", "fill_west")

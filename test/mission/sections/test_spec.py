import pytest
from support import mission_text, sketch, sketch_keys

from cltl_ros.errors import InputError
from cltl_ros.mission.loader import parse_mission

STARTS = [(0, 0), (1, 0)]


@pytest.mark.parametrize(
    "text",
    ["F [a, 3]", "!![a, 3]", "true -> [a, 3]", "count(a) > N", "count(a) == 3", "count(a) < 0"],
)
def test_a_count_that_must_hold_but_cannot_is_an_error(text):
    with pytest.raises(InputError, match="impossible count"):
        sketch(["aaa"], STARTS, text)


@pytest.mark.parametrize("text", ["G ![a, 3]", "G ([a, 3] -> false)"])
def test_the_same_count_negated_is_a_warning(text):
    (warning,) = sketch(["aaa"], STARTS, text).warnings
    assert "never met: it needs 3 robots" in warning


def test_inner_next_is_judged_at_the_tau_that_is_used():
    text = mission_text(**sketch_keys(["aaa"], STARTS, "X [X a, 1]", tau=1))
    assert parse_mission(text, tau=0).tau == 0
    with pytest.raises(InputError, match="needs tau 0, but tau is 1"):
        parse_mission(text)
    assert sketch(["aaa"], STARTS, "X [a, 1]", tau=1).tau == 1

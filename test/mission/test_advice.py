import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cell_plan, sketch

from cltl_ros.mission.advice import doubts
from cltl_ros.mission.foresight import Foresight
from cltl_ros.verification.verifier import verify

ROWS, STARTS = ["aa.bbc"], [(0, 0), (1, 0)]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("G [b, 0]", "trivially true, whatever"),
        ("G ![c, 2]", "trivially true, whatever"),
        ("F [b, 1] | G ![b, 1]", "trivially true, whatever"),
        ("G [b | !b, N]", "trivially true, whatever"),
        ("F [a, 1]", "the starting positions already satisfy it"),
        ("![b, 1]", "speaks only of the start"),
        ("[b, 1]", "already break it; without F or G"),
        ("G ![a, 1]", "already break it"),
        ("F [c, 2]", "c has room for 1 robot, not 2"),
        ("G F [b, N]", "2 robots in b at once; if they may come one at a time, write [G F b, 2]"),
        ("G F ([b, 1] -> [c, 1])", "a response is written G (a -> F b)"),
        ("[a, 1] -> F [b, 1]", "tested at the start only"),
    ],
)
def test_doubts(text, doubt):
    assert doubt in "\n".join(doubts(sketch(ROWS, STARTS, text))["goal"])


@pytest.mark.parametrize(
    "text", ["[G F b, 2]", "G F [a, 1]", "G ![b, 2]", "G ([b, 1] -> F [c, 1])", "[a, 1] U [c, 1]"]
)
def test_sound_clauses_raise_none(text):
    assert doubts(sketch(ROWS, STARTS, text)) == {"goal": []}


def test_a_repeated_clause():
    found = doubts(sketch(ROWS, STARTS, {"one": "G ![b, 2]", "two": "G count(b) <= 1"}))
    assert found == {"one": [], "two": ["it says the same as one"]}


def formulas(leaves):
    return st.recursive(
        leaves,
        lambda sub: (
            st.builds("{} {}".format, st.sampled_from("!XFG"), sub)
            | st.builds("({} {} {})".format, sub, st.sampled_from("UR&|"), sub)
        ),
        max_leaves=3,
    )


COUNTS = st.builds("[{}, {}]".format, formulas(st.sampled_from("ab")), st.integers(1, 2))
PLANS = [
    cell_plan(([(0, 0), (0, 0), (x, 0)], loop), ([(1, 0), (2, 0), (2, 0)], max(loop, x)))
    for x, loop in itertools.product((0, 1), (0, 1, 2))
]


@given(formulas(COUNTS))
def test_what_is_called_foregone_is_so_in_every_plan(text):
    fleet = sketch(["ab."], STARTS, text)
    foregone = Foresight(fleet).truth(fleet.spec["goal"], at_start=True)
    if foregone is not None:
        proved = {verify(fleet, plan).findings[-1].verdict.value == "proved" for plan in PLANS}
        assert proved == {foregone}

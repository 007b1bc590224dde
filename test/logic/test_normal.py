import pytest

from cltl_ros.logic.formula import FALSE, TRUE, AtLeast, Atom, Not
from cltl_ros.logic.normal import conjuncts, negate, normalize
from cltl_ros.logic.parser import parse

FLEET = tuple(range(10))


def normal(text):
    return normalize(parse(text), lambda who: FLEET if who is None else (0, 1, 2))


def test_a_capacity_becomes_a_count_of_the_robots_outside():
    assert normal("![bridge, 3]") == AtLeast(Not(Atom("bridge")), FLEET, 8)
    assert normal("![bridge, team, 3]") == AtLeast(Not(Atom("bridge")), (0, 1, 2), 1)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("[a, N/3]", "[a, 4]"),
        ("[a, team, N-1]", "[a, team, 2]"),
        ("count(a) <= 2", "![a, 3]"),
        ("count(a) == 2", "[a, 2] & ![a, 3]"),
        ("!G F [a, 1]", "F G [!a, N]"),
        ("[a, 1] -> [b, 1]", "[!a, N] | [b, 1]"),
        ("!([a, 1] U [b, 1])", "[!a, N] R [!b, N]"),
        ("F F [a, 1]", "F [a, 1]"),
    ],
)
def test_equivalent_formulas_share_a_normal_form(text, same):
    assert normal(text) == normal(same)
    assert negate(negate(normal(text))) == normal(text)


def test_counts_that_robots_cannot_change_fold_away():
    assert normal("G [a, 0]") == normal("G ![a, 11]") == TRUE
    assert normal("F [a, 11]") == FALSE


def test_always_distributes_over_conjunction():
    assert conjuncts(normal("G ([a, 1] & F [b, 1])")) == (normal("G [a, 1]"), normal("G F [b, 1]"))

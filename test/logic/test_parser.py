import contextlib
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cltl_ros.errors import InputError
from cltl_ros.logic import formula as f
from cltl_ros.logic.parser import parse
from cltl_ros.logic.tokens import FormulaError

A, B = f.Atom("a"), f.Atom("b")
ALL = f.Threshold(0, 1)


def inner(text, regions=()):
    return parse(f"[{text}, 1]", regions).inner


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("[a, 3]", f.Count(A, f.Threshold(3))),
        ("[a, N]", f.Count(A, ALL)),
        ("[a, N/2]", f.Count(A, f.Threshold(0, 2))),
        ("[a, N-1]", f.Count(A, f.Threshold(-1, 1))),
        ("[a, N - 1]", f.Count(A, f.Threshold(-1, 1))),
        ("[a, red, N / 3]", f.Count(A, f.Threshold(0, 3), "red")),
        ("[N, N, N]", f.Count(f.Atom("N"), ALL, "N")),
        ("[1, 1, 1]", f.Count(f.Atom("1"), f.Threshold(1), "1")),
        ("count(a) <= 2", f.Count(A, f.Threshold(2), None, "<=")),
        ("count(a, red)>N-2", f.Count(A, f.Threshold(-2, 1), "red", ">")),
        ("count(count) = 0", f.Count(f.Atom("count"), f.Threshold(0), None, "==")),
        ("[G F F, N]", f.Count(f.Always(f.Eventually(f.Atom("F"))), ALL)),
    ],
)
def test_counts(text, count):
    assert parse(text) == count


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("!a U b & a | b -> a", "((((!a) U b) & a) | b) -> a"),
        ("a U b R a", "a U (b R a)"),
        ("a -> b -> a", "a -> (b -> a)"),
        ("G a U b", "(G a) U b"),
        ("not a and next b or eventually always a", "!a & X b | F G a"),
        ("a until b release a", "a U b R a"),
        ("[]<>a && <>[]b || a", "G F a & F G b | a"),
        ("GF a | FG(b)", "G F a | F G b"),
        ("□◇¬a ∧ ○b \u2228 \u22a4 → ⊥", "G F !a & X b | true -> false"),
        ("a->b", "a -> b"),
        ("F U a", "'F' U a"),
        ("F U", "F 'U'"),
        ("F U F U U", "'F' U ('F' U 'U')"),
        ("G U R R", "(G 'U') R 'R'"),
        ("not and or", "'not' & 'or'"),
        ("F west-end.2", 'F "west-end.2"'),
        ("cafe\u0301 | किला", "'café' | “किला”"),
    ],
)
def test_spellings_and_precedence(text, meaning):
    assert inner(text) == inner(meaning)


def test_operators_build_their_nodes():
    assert inner("X a U !b -> a R b") == f.Implies(f.Until(f.Next(A), f.Not(B)), f.Release(A, B))
    assert inner("a & b | true") == f.Or((f.And((A, B)), f.TRUE))


def test_a_region_called_true_wins_inside_a_count_only():
    assert parse("true & [true, 1]", {"true"}).args == (
        f.TRUE,
        f.Count(f.Atom("true"), f.Threshold(1)),
    )


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("", 1, "found the end"),
        ("G F a", 5, "outside a count"),
        ("[F [a, 1], 1]", 4, "inside a count"),
        ("[a 1]", 4, "expected ','"),
        ("[a, 1", 6, "expected ']'"),
        ("[a, 2.5]", 5, "whole number"),
        ("[a, N/0]", 5, "divided by zero"),
        ("[a, 1] [b, 1]", 8, "an operator"),
        ("count(a) 2", 10, "one of <"),
        ("G ([a, 1] $ true)", 11, "unexpected character"),
        ("(" * 5000 + "true", 62, "limit of 60"),
        ("true U " * 5000 + "true", 428, "limit of 60"),
        ("true & " * 50_000, 200_001, "limit of 200,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors_point_at_the_column(text, column, cause):
    with pytest.raises(FormulaError, match=f"column {column}: .*{cause}") as caught:
        parse(text)
    assert pickle.loads(pickle.dumps(caught.value)).column == column


def test_the_caret_stands_under_the_fault():
    with pytest.raises(FormulaError) as caught:
        parse("true & " * 30 + "[a, ?]")
    _, excerpt, pointer = str(caught.value).split("\n")
    assert excerpt[pointer.index("^")] == "?"


UNARY = {f.Not: "not", f.Next: "X", f.Eventually: "F", f.Always: "G"}
BINARY = {f.Until: "U", f.Release: "R", f.Implies: "->"}
AWKWARD = st.sampled_from(["F", "G", "X", "U", "R", "N", "GF", "and", "not", "count", "1", "é"])
TREES = st.recursive(
    st.builds(f.Atom, AWKWARD),
    lambda sub: st.one_of(
        *(st.builds(kind, sub) for kind in UNARY), *(st.builds(kind, sub, sub) for kind in BINARY)
    ),
    max_leaves=6,
)


def written(node):
    """Write a formula with no more brackets than its operators need."""

    def tight(child):
        return f"({written(child)})" if type(child) in BINARY else written(child)

    if isinstance(node, f.Atom):
        return node.region
    if type(node) in UNARY:
        return f"{UNARY[type(node)]} {tight(node.arg)}"
    right = tight(node.right) if isinstance(node.right, f.Implies) else written(node.right)
    return f"{tight(node.left)} {BINARY[type(node)]} {right}"


@settings(max_examples=300)
@given(TREES)
def test_regions_named_like_operators_are_never_misread(tree):
    assert inner(written(tree)) == tree


PIECES = [*"[](),!&|FGXURN-/<>=a1\"' \n", "->", "count", "true", "[a, 1]", "9" * 5000]


@settings(max_examples=500)
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_any_text_gives_a_formula_or_our_error(text):
    with contextlib.suppress(InputError):
        assert isinstance(parse(text), f.Formula)

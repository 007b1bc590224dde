import pytest

from cltl_ros.logic.english import in_english
from cltl_ros.logic.parser import parse

ROBOTS = {None: [f"r{n}" for n in range(9)], "red": ["r0", "r1"], "r3": ["r3"]}


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        ("G ![a, 3]", "At all times, at most 2 robots are in a."),
        ("G F [a, N/2]", "Again and again, at least 5 robots are in a."),
        ("[G F a, N/2]", "At least 5 robots visit a again and again."),
        ("!F [a, 1]", "At all times, no robot is in a."),
        ("F G count(!a) > 0", "From some time on, at least 1 robot is outside a."),
        ("X !count(a) == 2", "At the next step, not exactly 2 robots are in a."),
        ("[F (a & F b), red, N]", "Every robot of red eventually reaches a and after that b."),
        ("[G !a, r3, 1]", "r3 never enters a."),
        ("![F a, r3, 1]", "r3 never enters a."),
        ("G ([a, r3, 1] -> F [b, N])", "Whenever r3 is in a, then or later every robot is in b."),
        ("[a, N] U [b, N]", "Every robot is in a until every robot is in b, which must happen."),
        (
            "[a, N] & ([b, N] | F [c, N])",
            "Every robot is in a and (every robot is in b or (at some time, every robot is in c)).",
        ),
        (
            "[G (a -> F b), 2]",
            "At least 2 robots at all times (if they are in a, eventually reach b).",
        ),
        (
            "[b R !a, N]",
            "Every robot (is outside a up to and including when it is in b, or else for ever).",
        ),
    ],
)
def test_sentences(text, sentence):
    assert in_english(parse(text), ROBOTS.get) == sentence

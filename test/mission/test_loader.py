import contextlib
import pickle
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from cltl_ros.errors import InputError
from cltl_ros.mission.loader import load_mission, parse_mission

FROZEN = Path(__file__).with_name("format1.yaml")
CLEAN = FROZEN.read_text("utf-8")


def edited(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


def test_format_1_means_the_same_for_ever():
    mission = load_mission(FROZEN)
    r0, r1 = mission.robots
    assert (mission.name, mission.tau, mission.horizon, mission.collisions) == (
        "frozen",
        1,
        12,
        True,
    )
    assert mission.floor.points.tolist() == [
        *([-0.75, 2.25], [-0.25, 2.25], [0.25, 2.25]),
        *([-0.75, 2.75], [-0.25, 2.75]),
    ]
    assert mission.floor.moves == ((0, 1, 3), (0, 1, 2, 4), (1, 2), (0, 3, 4), (1, 3, 4))
    assert mission.regions["café"].places.nonzero()[0].tolist() == [3, 4]
    assert mission.regions["dock"].places.nonzero()[0].tolist() == [0, 2]
    assert (r0.start, r0.yaw, r0.radius, r0.max_speed) == ((-0.75, 2.75), 1.5, 0.1, 0.2)
    assert (r1.place, r1.radius, r1.max_speed, r1.max_turn_rate) == (2, 0.15, 0.3, 2)
    assert r0.moves == ((), (1, 4), (), (3, 4), (1, 3, 4))
    assert r1.moves is mission.floor.moves
    assert list(mission.spec) == ["serve", "rest", "calm"]
    assert mission.warnings == ()
    assert pickle.loads(pickle.dumps(mission)).digest == mission.digest


def test_every_shipped_mission_loads_without_a_warning(examples):
    assert {load_mission(path).warnings for path in examples.glob("*.yaml")} == {()}


def test_a_plain_grid_loads_without_heavy_libraries(examples):
    script = (
        "import sys; from cltl_ros.mission.loader import load_mission; load_mission(sys.argv[1]);"
        "print({'scipy', 'shapely', 'PIL'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, examples / "emergency.yaml"]
    assert subprocess.check_output(command, text=True) == "set()\n"


def test_options_override_the_file():
    mission = load_mission(FROZEN, tau=0, horizon=5)
    assert (mission.tau, mission.horizon, mission.digest) == (0, 5, load_mission(FROZEN).digest)
    with pytest.raises(InputError, match="tau: -1 is not a whole number"):
        load_mission(FROZEN, tau=-1)


@pytest.mark.parametrize(
    "change",
    [
        ("..#", "..."),
        ("dock, 1", "dock, 2"),
        ("0.15", "0.16"),
        ("n: dock", "n: []"),
        ("true", "no"),
    ],
)
def test_the_digest_follows_the_meaning(change):
    assert parse_mission(edited(*change)).digest != parse_mission(CLEAN).digest


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    path = tmp_path / "mission.yaml"
    path.write_bytes(CLEAN.replace("\n", line_end).encode(encoding))
    mission = load_mission(path)
    assert mission.digest == load_mission(FROZEN).digest
    assert ("Windows-1252" in "".join(mission.warnings)) == (encoding == "cp1252")


def test_names_in_another_code_page_still_match_each_other(tmp_path):
    path = tmp_path / "mission.yaml"
    path.write_bytes(edited("café", "Чайная_точка").encode("cp1251"))
    assert load_mission(path).regions.keys() > {"dock"}


AS_TYPED = {
    "exponent": edited("cell_size: 0.5", "cell_size: 5e-1"),
    "quoted numbers": edited("[-1, 2]", "['-1', \"2.0\"]").replace("tau: 1", "tau: '1'"),
    "minus sign": edited("[-1, 2]", "[\N{MINUS SIGN}1, +2]"),
    "whole with a point": edited("tau: 1", "tau: 1.0"),
    "yes": edited("true", "Yes"),
    "decomposed accent": edited("  café:", "  cafe\u0301:"),
    "bare formulas": edited('"', "").replace("..#", "'..#'"),
    "bare formula, comment": edited('"[G F dock, 1]"', "[G F dock, 1]  # it's [sic]"),
    "bare formula, folded": edited('"[G F dock, 1]"', "\n    [G F\n     dock, 1]"),
    "block formula": edited('"[G F dock, 1]"', ">\n    [G F dock, 1]"),
    "curly quotes": edited('"[G F dock, 1]"', "“[G F dock, 1]”"),
    "block grid": edited('\n    - "..#"\n    - "..."', " |\n    ..#\n    ..."),
    "one group": edited("[red]", "red"),
    "pasted": "```yaml\n" + edited(" ", "\N{NO-BREAK SPACE}") + "```\n",
    "documents": f"---\n{CLEAN}---\n",
    "parameters": "/**:\n  ros__parameters:\n"
    + textwrap.indent(edited('"[', "[").replace('1]"', "1]"), "    "),
    "bare parameters": "ros__parameters:\n  use_sim_time: true\n" + textwrap.indent(CLEAN, "  "),
    "merge": edited("robot: {", "robot: &body {").replace(
        "radius: 0.15", "radius: 0.15, <<: *body"
    ),
}


@pytest.mark.parametrize("form", AS_TYPED)
def test_files_as_people_type_them(form):
    mission = parse_mission(AS_TYPED[form])
    assert (mission.digest, mission.tau) == (parse_mission(CLEAN).digest, 1)


@pytest.mark.parametrize("name", ["on", "no", "1", "010", "1e3", "null", "true", "spec", "F"])
def test_names_stay_text(name):
    text = CLEAN.replace("café", name).replace("red", "y").replace("serve", name)
    mission = parse_mission(text.replace("frozen", name))
    assert (mission.name, next(iter(mission.regions)), mission.clauses[0].name) == (name,) * 3
    assert mission.clauses[0].formula.arg.arg.inner.region == name


@pytest.mark.parametrize("name", ["on", "No", "null"])
def test_robot_names_stay_text(name):
    assert parse_mission(edited("r1", name)).robots[1].name == name


def test_all_errors_come_at_once_with_lines_and_suggestions():
    text = CLEAN.replace("horizon", "horizn").replace("F dock", "F dok") + "tau: 2\n"
    text = text.replace("0.25, 2.25", "0.25, 2.75").replace("max_speed: 0.3", "max_speed: fast")
    with pytest.raises(InputError) as caught:
        parse_mission(text, "m.yaml")
    assert str(caught.value).split("\n") == [
        "m.yaml:15: robot.max_speed: expected a number, found 'fast'",
        "m.yaml:20: robots[1].start: r1 starts at (0.25, 2.75), on an obstacle; "
        "the nearest free place is cell (0.25, 2.25)",
        "m.yaml:23: spec.rest: unknown region 'dok'; did you mean 'dock'?",
        "m.yaml:26: horizn: unknown key 'horizn'; did you mean 'horizon'?",
        "m.yaml:28: tau: duplicate key, first given on line 25; rename or remove one",
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format: 1", "format: 2\nnovelty: 1", "reads format 1, not 2; upgrade"),
        ("workspace:", "workspce:", "did you mean 'workspace'"),
        ("regions:", "region:", "did you mean 'regions'"),
        ("robots:", "robts:", "did you mean 'robots'"),
        ("  grid:", "  gird:", "did you mean 'grid'"),
        ("{box: [-1, 2.5", "{bx: [-1, 2.5", "did you mean 'box'"),
        ("cell_size: 0.5", "cell_size: 0,5", "decimal point"),
        ("cell_size: 0.5", "cell_size: .nan", "expected a number"),
        ("cell_size: 0.5", "cell_size: 0", "above zero"),
        ("cell_size: 0.5", "cell_size: 0.5\n  margin: 1", "does not apply to a grid"),
        ("  origin", "\torigin", "not tabs"),
        ('"..#"', "#..", "put rows in quotes"),
        ('"..#"', '"..#."', "row 2 has 3 cells, but the first has 4"),
        ("[-1, 2.5, 0, 3]", "[0, 2.5, -1, 3]", r"xmin \(0\) must be below xmax"),
        ("[0.5, 2.5]]", "[0, 3], [0.5, 3]]", "crosses itself"),
        ("name: r1", "name: r0", "line 19 is called r0 too"),
        ("name: r1", "name: 1", "no valid ROS name.*'r1'"),
        ("name: r1", "name: my-bot", "no valid ROS name.*'my_bot'"),
        ("name: r1", "name: red", "both a robot and a group"),
        ("[0.25, 2.25]", "[-0.6, 2.6]", "r1 and r0 both start in cell"),
        ("[0.25, 2.25]", "[9, 9]", "outside the workspace"),
        ("[-0.9, 2.9, 1.5]", "[-0.9, 2.1]", "where it may not go"),
        ("radius: 0.15", "radius: 0.3", "cell_size of at least 0.566"),
        ("dock, 1]", "dock, 3]", "impossible count: it needs 3 robots, but the fleet has only 2"),
        ("red, N", "red, 2", "impossible count.*red has only 1"),
        ("red, N", "rde, N", "unknown group or robot 'rde'; did you mean 'red'"),
        ("G F dock", "X dock", "inside a count needs tau 0"),
        ("dock, 1]", "dock 1]", "spec.rest: column 11"),
        ("tau: 1", "tau: 0.5", "whole number"),
        ("tau: 1", "tau: 101", "limit of 100"),
        ("horizon: 12", "horizon: 1e6", "limit of 10,000"),
        ("true", "maybe", "true or false"),
        ("true", "true\n---\ntau: 1", "second YAML document"),
        ("name: frozen", "name: a\x00b", ":3: .*control character"),
        ("name: frozen", "name: &a [*a]", "no finished anchor"),
    ],
)
def test_one_slip_gives_one_clear_error(old, new, message):
    with pytest.raises(InputError, match=message) as caught:
        parse_mission(edited(old, new))
    assert len(caught.value.problems) == 1


@pytest.mark.parametrize("formula", ["[F dock, 1]", "![dock, 1]", "! [dock, 1]", "G ![dock, 1]"])
def test_a_bare_formula_between_braces_is_told_to_take_quotes(formula):
    with pytest.raises(InputError, match="quotes"):
        parse_mission(CLEAN[: CLEAN.index("spec:")] + f"spec: {{goal: {formula}}}")


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))
ROW = '"' + "." * 1001 + '"'
PAST_LIMITS = {
    "400,000 values": lambda: BOMB,
    "400,000 lines or values": lambda: "- 1\n" * 500_000,
    "deeper than the limit": lambda: "[" * 100 + "]" * 100,
    "deeper|depth": lambda: "[" * 1_000_000,
    "aliases expanded": lambda: f"- &a {'x' * 10**6}" + "\n- *a" * 1000,
    "1,000,000 cells": lambda: edited('"..#"\n    - "..."', f"&r {ROW}" + "\n    - *r" * 1000),
    "limit of 20,000": lambda: edited("robots:\n", "robots:\n" + "  - r\n" * 20_000),
    "too many errors": lambda: edited("robots:\n", "robots:\n" + "  - r\n" * 100),
    "200,000 characters": lambda: edited("G F dock", "dock & " * 30_000 + "dock"),
    "larger than the limit": lambda: "#" * 9_000_000,
}


@pytest.mark.parametrize("message", PAST_LIMITS)
def test_limits(tmp_path, message):
    path = tmp_path / "mission.yaml"
    path.write_text(PAST_LIMITS[message](), "utf-8")
    with pytest.raises(InputError, match=message):
        load_mission(path)


def spots(node):
    """Yield each container in a document with each of its keys."""
    for key in (
        range(len(node)) if isinstance(node, list) else node if isinstance(node, dict) else ()
    ):
        yield node, key
        yield from spots(node[key])


ODD = [None, "", "x", -1, 0, 1e-9, 1e9, True, [], {}, [[]], [0, 0], ["a", {}], {"a": 1}, "\0", "r0"]


@pytest.mark.parametrize("name", ["emergency", "two_kinds", "double_integrator_3d"])
@settings(max_examples=100)
@given(data=st.data())
def test_any_value_anywhere_gives_a_mission_or_our_error(examples, name, data):
    document = yaml.load((examples / f"{name}.yaml").read_text(), yaml.CSafeLoader)
    places = list(spots(document))
    container, key = places[data.draw(st.integers(0, len(places) - 1))]
    container[key] = data.draw(st.sampled_from(ODD))
    with contextlib.suppress(InputError):
        assert parse_mission(yaml.dump(document, Dumper=yaml.CSafeDumper)).robots


@settings(max_examples=300)
@given(
    st.integers(0, len(CLEAN)), st.integers(0, 9), st.text("[]{}:,!&*#'\"|>-?\n\t 1", max_size=4)
)
def test_any_typo_gives_a_mission_or_our_error(at, cut, typed):
    with contextlib.suppress(InputError):
        assert parse_mission(CLEAN[:at] + typed + CLEAN[at + cut :]).robots

import contextlib
import json
import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cltl_ros.errors import InputError
from cltl_ros.plans.file import format_plan, parse_plan, read_plan, write_plan
from cltl_ros.plans.model import Plan, Trajectory

FROZEN = Path(__file__).with_name("format1.json")
PLAN = Plan(
    (
        Trajectory("r0", ((0.5, 0.5), (1.5, 0.5), (1.5, 1.5)), 1),
        Trajectory("r1", ((2.0, 3.0),), 0, ((2.0, 3.0, 0.0),), ((0.0,),)),
    ),
    tau=2,
    step_duration=4.5,
    mission_digest="0123456789abcdef",
    stats={"solver": "sat"},
)
ROBOT = {"name": "r0", "waypoints": [[0, 1]], "loop_start": 0}


def one_robot(**keys):
    return json.dumps({"format": 1, "robots": [ROBOT | keys]})


def test_format_1_is_read_and_written_for_ever():
    assert read_plan(FROZEN) == PLAN
    assert read_plan(FROZEN).stats == PLAN.stats
    assert format_plan(PLAN) == FROZEN.read_text()


@pytest.mark.parametrize(
    "keys", [{}, {"waypoints": [["0", " 1e0"]], "loop_start": "0"}, {"loop_start": 0.0, "x": 1}]
)
def test_other_tools_plans_need_only_names_waypoints_and_loops(keys):
    assert parse_plan(one_robot(**keys)) == Plan((Trajectory("r0", ((0.0, 1.0),), 0),))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(tmp_path, encoding):
    path = tmp_path / "plan.json"
    path.write_bytes(FROZEN.read_text().replace("\n", "\r\n").encode(encoding))
    assert read_plan(path) == PLAN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "plan:1: not valid JSON"),
        ("[]", "expected a plan"),
        ("[" * 100_000, "nested too deeply"),
        ('{"format": 2, "fleet": 1}', "reads format 1, not 2; upgrade cltl_ros$"),
        ('{"robot": []}', "missing key 'robots'; is 'robot' a misspelling"),
        ('{"robots": []}', "one or more"),
        ('{"tau": 1, "tau": 2}', "duplicate key 'tau'"),
        (json.dumps({"robots": [ROBOT, ROBOT]}), "2 robots are called 'r0'"),
        (json.dumps({"robots": [ROBOT], "step_duration": 0}), "step_duration: .* above zero"),
        (one_robot(waypoints=[[0.0, math.nan]]), r"robots\[0\].waypoints: entry 0: .*NaN"),
        (one_robot(waypoints=[[0.0, -math.inf]]), "Infinity"),
        (one_robot(waypoints=[[0.0, 1e300]]), "beyond the limit"),
        (one_robot(waypoints=[[0, True]]), "expected a number, found 'true'"),
        (one_robot(waypoints=[[0, 0], [1]]), "entry 1 has 1 numbers"),
        (one_robot(waypoints=[[]]), r"a waypoint is \[x, y\]"),
        (one_robot(waypoints=[]), "one or more"),
        (one_robot(loop_start=1), "from 0 to 0, found 1"),
        (one_robot(loop_start=-1), "from 0 to 0, found -1"),
        (one_robot(states=[[0], [0]]), "2 entries, but there are 1 waypoints"),
    ],
    ids=lambda value: value[:40],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_plan(text)


def test_all_faults_come_at_once():
    with pytest.raises(InputError) as caught:
        parse_plan(json.dumps({"robots": [ROBOT | {"name": []}, ROBOT | {"loop_start": "x"}]}))
    assert [p.key for p in caught.value.problems] == ["robots[0].name", "robots[1].loop_start"]


def test_a_plan_that_cannot_be_written_leaves_the_old_file(tmp_path):
    path = tmp_path / "plan.json"
    write_plan(PLAN, path)
    with pytest.raises(InputError):
        write_plan(Plan((Trajectory("r0", ((math.nan, 0.0),), 0),)), path)
    assert read_plan(path) == PLAN


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3), st.lists
)


@given(st.dictionaries(st.sampled_from([*ROBOT, "states", "inputs"]), JSON, max_size=2))
def test_any_values_give_a_plan_or_our_error(keys):
    with contextlib.suppress(InputError):
        plan = parse_plan(one_robot(**keys))
        assert parse_plan(format_plan(plan)) == plan

"""The JSON Schema for editors must say what the loader does."""

import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator
from support import mission, sketch_keys

from cltl_ros import limits
from cltl_ros.errors import InputError
from cltl_ros.mission.loader import MISSION_KEYS
from cltl_ros.mission.model import Robot
from cltl_ros.mission.sections import continuous, robots, scenario, shapes, workspace
from cltl_ros.resources import config_folder

SCHEMA = json.loads((config_folder() / "mission.schema.json").read_text())
PARTS = {"mission": SCHEMA, **SCHEMA["definitions"]}
VALIDATOR = Draft7Validator(SCHEMA)


def test_it_has_the_loaders_keys_limits_and_defaults():
    Draft7Validator.check_schema(SCHEMA)
    keys = {
        "mission": MISSION_KEYS,
        "workspace": workspace.WORKSPACE_KEYS,
        "graph": workspace.GRAPH_KEYS,
        "dynamics": continuous.DYNAMICS_KEYS,
        "shape": shapes.SHAPE_KEYS,
        "part": shapes.PART_KEYS,
        "kind": robots.KIND_KEYS,
        "robot": robots.ROBOT_KEYS,
        "scenario": scenario.SCENARIO_KEYS,
    }
    listed = {name: set(part["properties"]) for name, part in PARTS.items() if "properties" in part}
    assert listed == {name: set(known) for name, known in keys.items()}
    assert SCHEMA["properties"]["tau"]["maximum"] == limits.MAX_TAU
    assert SCHEMA["properties"]["horizon"]["maximum"] == limits.MAX_HORIZON
    for key in robots.BODY_KEYS:
        assert PARTS["kind"]["properties"][key]["default"] == getattr(Robot, key)


def test_it_accepts_every_example(examples):
    for path in [*examples.glob("*.yaml"), Path(__file__).with_name("format1.yaml")]:
        VALIDATOR.validate(yaml.load(path.read_text("utf-8"), yaml.CSafeLoader))


@pytest.mark.parametrize(
    "keys",
    [
        {"format": 2},
        {"tua": 1},
        {"tau": -1},
        {"horizon": 0},
        {"robots": []},
        {"robots": [{"name": "a-b", "start": [0.5, 0.5]}]},
        {"robots": [{"name": "a"}]},
        {"robot": {"max_speed": 0}},
        {"regions": {"a": {"box": [0, 0, 1]}}},
        {"regions": {"a": {}}},
        {"workspace": {"grid": ["."], "map": "a.map"}},
        {"spec": {"goal": ["a", 1]}},
    ],
    ids=str,
)
def test_both_refuse(keys):
    document = sketch_keys(["a"], [(0, 0)], "true") | keys
    assert not VALIDATOR.is_valid(document)
    with pytest.raises(InputError):
        mission(**document)

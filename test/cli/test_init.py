import numpy as np
import pytest
from PIL import Image

from cltl_ros import api
from cltl_ros.cli.main import main

MAPS = {
    "it's #1.map": "type octile\nheight 3\nwidth 9\nmap\n.@.......\n@@..@....\n.@.......\n",
    "corridor.map": "type octile\nheight 1\nwidth 9\nmap\n.........\n",
    "turned.yaml": "{image: room.png, resolution: 0.1, origin: [2, 3, 1], negate: 0,"
    " free_thresh: 0.196, occupied_thresh: 0.65}",
}


@pytest.mark.parametrize("name", [None, *MAPS])
def test_the_starter_plans_as_it_stands(tmp_path, monkeypatch, capsys, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "missions").mkdir()
    if name:
        (tmp_path / name).write_text(MAPS[name])
        Image.fromarray(np.full((20, 40), 254, np.uint8)).save("room.png")
    assert main(["init", "missions/first.yaml", *(["--map", name] if name else [])]) == 0
    assert main(["check", "missions/first.yaml"]) == 0
    assert "warning" not in capsys.readouterr().err
    assert api.plan(api.load("missions/first.yaml"), time_limit=60).moves > 0


def test_it_never_overwrites_and_writes_nothing_for_a_bad_map(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mission.yaml").write_text("mine")
    assert main(["init"]) == 2
    assert (tmp_path / "mission.yaml").read_text() == "mine"
    assert main(["init", "other.yaml", "--map", "room.pgm"]) == 2
    assert "room.pgm: expected a MovingAI .map file, or the .yaml" in capsys.readouterr().err
    assert not (tmp_path / "other.yaml").exists()

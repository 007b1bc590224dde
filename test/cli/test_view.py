import numpy as np
import pytest
from PIL import Image
from support import cell_plan, mission_text, sketch_keys

from cltl_ros.cli.main import main
from cltl_ros.plans.file import write_plan

RED, NAVY = (201, 52, 44), (31, 58, 104)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """Two robots in single file, which is safe at tau 0 only."""
    monkeypatch.chdir(tmp_path)
    keys = sketch_keys(["...a"], [(0, 0), (1, 0)], "F [a, 1]", robot={"radius": 0.3})
    (tmp_path / "m.yaml").write_text(mission_text(**keys))
    write_plan(cell_plan(*(([(x + k, 0) for k in range(3)], 2) for x in (0, 1))), "p.json")


def view(*words):
    return main(["view", "m.yaml", *words])


def columns_of(colour, image):
    near = np.abs(np.asarray(image.convert("RGB"), dtype=int) - colour).max(axis=2) < 12
    return np.nonzero(near)[1]


def test_a_png_shows_the_step_asked_for():
    centres = []
    for step in "012":
        assert view("--plan", "p.json", "-o", "out.png", "--step", step) == 0
        with Image.open("out.png") as image:
            centres.append(columns_of(NAVY, image).mean())
    assert np.diff(centres) == pytest.approx([1300 / 4] * 2, abs=5)


def test_a_gif_moves_and_loops():
    assert view("--plan", "p.json", "-o", "out.gif") == 0
    with Image.open("out.gif") as image:
        first = columns_of(NAVY, image).mean()
        image.seek(image.n_frames - 1)
        assert columns_of(NAVY, image).mean() > first + 300
        assert image.n_frames > 8
        assert image.info["loop"] == 0


def test_a_counterexample_is_drawn_at_the_collision(capsys):
    assert view("--plan", "p.json", "--tau", "1", "--counterexample", "-o", "out.png") == 0
    assert "counterexample to collisions at tau 1" in capsys.readouterr().err
    with Image.open("out.png") as image:
        halo = 0.91 * np.array(RED) + 0.09 * 247  # two, each 70% opaque, on the floor
        assert (columns_of(halo, image) < 1300).sum() > 10_000


def test_a_recorded_run_is_judged(capsys):
    assert main(["simulate", "m.yaml", "--plan", "p.json", "--trace", "t.csv"]) == 0
    assert view("--plan", "p.json", "--trace", "t.csv", "-o", "out.png") == 0
    assert "wrote out.png: run passed" in capsys.readouterr().err


def test_without_a_plan_it_plans(tmp_path):
    assert view("-o", "out.html") == 0
    assert "proved at tau 0" in (tmp_path / "out.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["two_kinds", "double_integrator_3d", "single_integrator"])
def test_every_kind_of_workspace_is_drawn(examples, name):
    assert main(["check", str(examples / f"{name}.yaml"), "--draw", "out.png"]) == 0
    with Image.open("out.png") as image:
        assert len(columns_of(NAVY, image)) > 20


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o out.svg", "must end in .html, .png or .gif"),
        ("-o out.png --counterexample", "give --plan"),
        ("-o out.png --plan p.json --counterexample", "no counterexample at tau 0"),
        ("-o out.png --plan p.json --counterexample gaol", "did you mean 'goal'"),
        ("-o out.png --plan p.json --step 9", "past the end"),
        ("-o no/out.png --plan p.json", "cannot write it"),
    ],
)
def test_bad_requests(capsys, tmp_path, words, message):
    assert view(*words.split()) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.glob("out*"))

from PIL import Image

from cltl_ros.cli.main import main


def test_it_reads_back_warns_and_draws(examples, tmp_path, capsys):
    picture = tmp_path / "map.png"
    assert main(["check", str(examples / "emergency.yaml"), "--draw", str(picture)]) == 0
    out, err = capsys.readouterr()
    assert "10 robots on 84 free cells, tau 2" in out
    assert "At all times, at most 2 robots are in bridge." in out
    assert "warning: spec.fill_west: it needs 5 robots in west at once" in err
    with Image.open(picture) as image:
        assert image.format == "PNG"


def test_a_bad_mission_exits_with_2(tmp_path, capsys):
    path = tmp_path / "bad.yaml"
    path.write_text("tau: soon\n")
    assert main(["check", str(path)]) == 2
    assert capsys.readouterr().err.count("error: ") == 4

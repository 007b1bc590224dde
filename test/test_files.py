import pytest

from cltl_ros.errors import InputError
from cltl_ros.files import read_text, replacing, write_atomically


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "a"
    path.write_bytes("name: café\r\ntau: 2\r".encode(encoding))
    assert read_text(path, 1000) == "name: café\ntau: 2\n"


def test_missing_and_oversized_files_are_named(tmp_path):
    with pytest.raises(InputError, match="absent: cannot read it"):
        read_text(tmp_path / "absent", 10)
    (tmp_path / "big").write_text("x" * 11)
    with pytest.raises(InputError, match="big: larger than the limit of 10 bytes"):
        read_text(tmp_path / "big", 10)


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "plan.json"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("plan.json", "old")]


def test_writing_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o600)
    link.symlink_to(real)
    write_atomically(link, "new")
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o600)


def test_writing_into_a_missing_folder_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="cannot write it"):
        write_atomically(tmp_path / "no" / "plan.json", "")

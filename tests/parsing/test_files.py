import pytest

from ledfx import InputError
from ledfx.parsing.files import read_text, write_atomically


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_text_in_any_usual_encoding(tmp_path, encoding):
    (tmp_path / "a").write_bytes("café\r\n€\r".encode(encoding))
    assert read_text(tmp_path / "a") == "café\n€\n"


def test_endless_input_is_refused_at_the_limit(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(10**10)
    with pytest.raises(InputError, match="limit of 8 MB"):
        read_text(tmp_path / "huge")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def fill_the_disk():
        with write_atomically(tmp_path / "a") as file:
            file.write(b"new")
            raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("old")
    with pytest.raises(InputError, match="No space left"):
        fill_the_disk()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]

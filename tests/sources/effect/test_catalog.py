import pytest

from ledfx import InputError
from ledfx.parsing.files import config_folder
from ledfx.sources.effect.catalog import Catalog


def define(file, name, description):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f'import ledfx\n@ledfx.effect\ndef {name}():\n    "{description}"')


def test_named_folders_win_over_the_configuration_folder_which_wins_over_ours(tmp_path):
    define(config_folder() / "effects/a.py", "solid", "configured")
    define(tmp_path / "deep/b.v2.py", "solid", "named")
    assert Catalog().get("Solid").description == "configured"
    assert Catalog([tmp_path]).get("solid").description == Catalog([tmp_path]).all()["solid"].description == "named"


def test_a_broken_file_harms_only_its_own_effects(tmp_path, caplog):
    define(tmp_path / "good.py", "soft_glow", "fine")
    (tmp_path / "bad.py").write_text("\ndef bad(:")
    catalog = Catalog([tmp_path])
    assert catalog.get("soft-glow").description == "fine"
    assert not caplog.messages
    with pytest.raises(InputError, match=r"bad\.py:2: SyntaxError"):
        catalog.get("bad")
    assert "soft_glow" in catalog.all()
    assert "bad.py:2" in caplog.text


def test_a_missing_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such folder"):
        Catalog([tmp_path / "typo"])

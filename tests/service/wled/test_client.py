import pytest

from tests.network.namespace import run_isolated


@pytest.mark.parametrize("story", ["control", "discovery", "late_address", "unasked"])
def test_with_home_assistants_own_libraries(tmp_path, story):
    run_isolated("tests.service.wled.isolated", story, tmp_path)

from tests.network.namespace import run_isolated


def test_with_home_assistants_own_libraries(tmp_path):
    run_isolated("tests.service.wled.isolated", tmp_path)

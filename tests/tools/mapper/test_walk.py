from ledfx.layout.loading import load_layout
from ledfx.tools.mapper.walk import views
from tests.command import run_ledfx


def test_rows_run_down_and_columns_across():
    walk = views(load_layout("matrix-8x8"))
    assert [view.color for view in walk[:3]] == [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    assert [view.lit.tolist() for view in walk[3:11]] == [list(range(8 * n, 8 * n + 8)) for n in range(8)]
    assert [view.lit.tolist() for view in walk[11:]] == [list(range(n, 64, 8)) for n in range(8)]


def test_without_a_terminal_it_runs_through_by_itself():
    said = run_ledfx("layout", "test", "all-five", "--sim", "--step", "0").stdout
    assert "Chip ring, at 0x3c, lights 12 LEDs" in said
    assert "from the left" in said.splitlines()[-1]

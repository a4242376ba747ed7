import pytest


@pytest.fixture(scope="module", autouse=True)
def quick_ticks():
    """The controller checks schedules, edits and viewers more often, so that tests wait less for it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ledfx.service.control.controller.TICK_S", 0.1)
        yield

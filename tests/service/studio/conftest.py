import os

import pytest
from playwright.sync_api import sync_playwright

from tests.service.studio.browsing import Studio, launch
from tests.serving import Served

USUAL = {"viewport": {"width": 1100, "height": 760}, "reduced_motion": "reduce"}
EVERY_TYPE = '''
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Literal

import ledfx


@ledfx.effect
def sampler(
    share: Annotated[float, ledfx.Range(0, 1)] = 0.5,
    count: Annotated[int, ledfx.Range(1, 9)] = 3,
    offset: float = 0.0,
    flip: bool = False,
    words: str = "hello",
    hours: Literal[24, 12] = 24,
    color: ledfx.Color = ledfx.Color("red"),
    palette: ledfx.Palette = ledfx.Palette("ocean"),
    wait: timedelta = timedelta(minutes=5),
    font: Path | None = None,
):
    """Takes <b>every</b> type."""
    return color
'''


# Not for the whole run: while Playwright is up, this thread has an event loop and `asyncio.run` fails.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if (browser := launch(playwright)) is None:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("there is no Chromium; install the system's, or run `playwright install chromium`")
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    home = tmp_path_factory.mktemp("studio")
    (home / "sampler.py").write_text(EVERY_TYPE)
    private = os.environ | {f"XDG_{name}_HOME": str(home / name) for name in ("CONFIG", "STATE", "DATA")}
    with Served(home / "folder", "--effects-dir", home, "--fps", 15, env=private) as served:
        yield served


@pytest.fixture
def served(service):
    service.ask("POST", "play", {"source": "solid", "params": {"color": "blue"}})
    service.ask("PATCH", "status", {"brightness": 1})
    service.ask("PUT", "schedules", {"schedules": []})
    for path in service.files.iterdir():
        path.unlink()
    return service


@pytest.fixture(scope="module")
def window(browser):
    """Shared, as a page opens twice as fast with the modules in its cache."""
    return browser.new_context(**USUAL)


@pytest.fixture
def visit(browser, window):
    """Opens the studio at an address. No page may end with an error in its console."""
    studios = []

    def open_page(url, **options):
        studios.append(Studio(browser.new_page(**USUAL | options) if options else window.new_page(), url))
        return studios[-1]

    yield open_page
    for studio in studios:
        if not studio.page.is_closed():
            studio.page.evaluate("localStorage.clear()")  # the drafts
        studio.page.close()
    assert [error for studio in studios for error in studio.errors] == []

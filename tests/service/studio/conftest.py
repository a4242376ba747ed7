import json
from functools import cache

import pytest
from playwright.sync_api import sync_playwright

from ledfx.service.http import server
from tests.programs import require
from tests.service.studio.browsing import IS_FIREFOX, Studio, launch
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


# Without a GPU, showing the board's glow would take most of a test's time. Its canvas can still be read and clicked.
NO_GLOW = """
addEventListener("DOMContentLoaded", () => document.querySelector("#stage")?.style.setProperty("opacity", 0));
"""
NO_THUMBNAILS = """
IntersectionObserver.prototype.observe = () => {};
const realFetch = fetch;
window.fetch = async (url, options) =>
    url === "api/suitability" ? Response.json({ effects: {} }) : realFetch(url, options);
"""


# Not for the whole run: while Playwright is up, this thread has an event loop and `asyncio.run` fails.
@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        browser = require(launch(playwright), "Chromium")
        yield browser
        browser.close()


@pytest.fixture(scope="package", autouse=True)
def quick_service():
    """The page's files may be cached. On a busy machine thumbnails still come, and a reload ends no preview."""
    serve_file = server._static

    async def cacheable(request):
        response = await serve_file(request)
        if request.path != "/":
            response.headers["Cache-Control"] = "max-age=3600"
        return response

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(server, "_static", cacheable)
        patch.setattr("ledfx.service.thumbnails.workers._NICENESS", 0)
        patch.setattr("ledfx.service.control.presence.GRACE_S", 60)
        yield


@pytest.fixture(scope="package")
def service(tmp_path_factory):
    home = tmp_path_factory.mktemp("studio")
    (home / "sampler.py").write_text(EVERY_TYPE)
    with Served(home / "folder", "--effects-dir", home, "--fps", 10) as served:
        yield served


@pytest.fixture
def served(service):
    service.ask("POST", "play", {"source": "solid", "params": {"color": "blue"}})
    service.ask("PATCH", "status", {"brightness": 1})
    service.ask("PUT", "schedules", {"schedules": []})
    for path in service.files.iterdir():
        path.unlink()
    return service


@pytest.fixture(scope="package")
def window(browser, service):
    """Returns the browser context with some options. Tests share it for its cache."""

    @cache
    def context_for(thumbnails, options):
        context = browser.new_context(**json.loads(options))
        context.add_init_script(NO_GLOW if thumbnails else NO_GLOW + NO_THUMBNAILS)
        context.new_page().goto(f"{service.url}/logo.svg")  # it stays open, and keeps the renderer's process alive
        return context

    return lambda thumbnails, options: context_for(thumbnails, json.dumps(USUAL | options))


@pytest.fixture
def visit(window):
    """Opens the studio in a new tab. No page may end with an error in its console."""
    studios = []

    def open_page(url, thumbnails=False, **options):
        if IS_FIREFOX and options.get("has_touch"):
            pytest.skip("Playwright cannot emulate a phone in Firefox")
        context = window(thumbnails, options)
        if not studios:
            context.pages[0].evaluate("localStorage.clear()")
        studios.append(Studio(context.new_page(), url))
        return studios[-1]

    yield open_page
    for studio in studios:
        studio.page.close()
    assert [error for studio in studios for error in studio.errors] == []

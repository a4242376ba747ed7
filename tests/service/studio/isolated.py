"""Signing in from another host. test_playing.py runs this in a network namespace, and the service gets a second."""

import sys
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.network.namespace import require_isolation
from tests.service.studio.browsing import RED, Studio, launch, picture
from tests.serving import ServedProcess

THEIRS = "10.9.0.2"
# In a namespace of its own, this takes the far end of the test's cable, and then runs the rest of its command line.
_MOVE_IN = f"""nsenter --target $PPID --net ip link set far netns $$ && ip address add {THEIRS}/24 dev far &&
    ip link set far up && ip link set lo up && exec "$@" """
OTHER_HOST = ["unshare", "--net", "sh", "-c", _MOVE_IN, "sh"]


def sign_in(folder):
    served = ServedProcess(folder, "solid", "--host", THEIRS, prefix=OTHER_HOST)
    with served, sync_playwright() as playwright:
        url, page = f"http://{THEIRS}:{served.port}/", launch(playwright).new_context().new_page()
        refused = []
        page.on("response", lambda response: response.status == 401 and refused.append(response.url))
        page.goto(url)
        expect(page.get_by_role("button")).to_have_css("border-radius", "10px")
        for token, alerts in (("wrong", 0), ((folder / "token").read_text().strip(), 1)):
            expect(page.get_by_role("alert")).to_have_count(alerts)
            expect(page.get_by_label("Token")).to_be_focused()
            page.keyboard.type(token)
            with page.expect_navigation():
                page.keyboard.press("Enter")
        assert refused == [url, url], "all that the form needs comes without the token"
        assert page.url == url, "the token leaves the address"
        expect(page.locator("#link")).to_have_text("Live")

        studio = Studio(page, f"{url}?again#files")
        assert page.evaluate("[document.cookie, isSecureContext]") == ["", False]
        studio.drop("red.png", picture(RED))
        studio.draws(RED, x=0.4, y=0.9)
        assert studio.errors == []

        cookies = page.context.cookies()
        page.context.clear_cookies()
        studio.button("Power").click()
        expect(page.locator(".toast.bad")).to_contain_text("This needs the token")

        page.context.add_cookies(cookies)
        other = Studio(page.context.new_page(), f"{url}#schedules")
        studio.button("Sign out").click()
        page.get_by_role("dialog").get_by_role("button", name="Sign out").click()
        expect(page.get_by_label("Token")).to_be_visible()
        assert page.context.cookies() == []
        other.button("Sign in").click()
        expect(other.page.get_by_label("Token")).to_be_visible()


if __name__ == "__main__":
    require_isolation()
    sign_in(Path(sys.argv[1]))

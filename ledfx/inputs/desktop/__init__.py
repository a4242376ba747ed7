"""What the desktop tells: the focused application, the lock, idleness, the media player and notifications.

Window titles and the text of notifications pass through here. They must reach no value, log or error message.
"""

from importlib.util import find_spec

from ledfx.errors import missing_extra


def require_desktop_extra(purpose: str) -> None:
    if not (find_spec("jeepney") and find_spec("xcffib")):
        raise missing_extra("desktop", purpose)

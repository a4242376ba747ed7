"""Which files a show names, read from its table alone."""

from collections.abc import Iterator

_FILE_KEYS = ("media", "show", "mask", "font", "music")
_TEXT_KEYS = ("text", "name")


def file_names(value: object) -> Iterator[str]:
    """As they are written. A palette gives the name that its file would have, so not all of these need exist."""
    if isinstance(value, list):
        for part in value:
            yield from file_names(part)
    elif isinstance(value, dict):
        for key, part in value.items():
            if not isinstance(part, str):
                yield from file_names(part)
            elif key.lower() in _FILE_KEYS or (part.lower().endswith(".palette") and key.lower() not in _TEXT_KEYS):
                yield part
            elif key.lower() == "palette":
                yield f"{part}.palette"

"""Open an effect, picture, folder or show as a source. Each kind's modules are imported on first use."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ledfx.errors import InputError, shorten
from ledfx.model.source import Source, SourceContext
from ledfx.parsing.files import read_text
from ledfx.parsing.stamps import stamp
from ledfx.sources.adjustments import UNADJUSTED, read_adjustments
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect import Effect
from ledfx.sources.effect.effect_source import run_effect
from ledfx.sources.opening.finder import Finder, names_effect_file
from ledfx.sources.opening.reloading import Reloading

if TYPE_CHECKING:
    from ledfx.sources.shows.building import Builder
    from ledfx.sources.shows.show import Show
    from ledfx.sources.shows.timeline import Timeline

SourceLike: TypeAlias = "str | Path | Effect | Show | Mapping[str, Any]"
"""An effect or its name, the path of a file or folder, a Show, or the parsed table of a show file."""


def open_source(
    source: SourceLike,
    context: SourceContext,
    catalog: Catalog,
    params: Mapping[str, object] = {},
    *,
    picture: Mapping[str, object] = {},
    watch: bool = False,
    root: Path | None = None,
) -> Source:
    """Open and check a source. A name is tried first as a file, then a folder of pictures, then an effect.

    `picture` holds any of the keys that fit, crop, place and tone it.
    With `watch` it is opened again when its files are edited. With `root`, relative paths start there, and any path
    that leads outside it is refused, as are Python files.
    """
    finder, opener = Finder(catalog, root), VersionOpener(source, context, params, picture)
    if not watch:
        return opener.open(finder, set())
    reloading = Reloading(opener.open, finder, context.live)
    return reloading if reloading.editable else reloading.source


def source_name(source: SourceLike) -> str:
    """The source's name, for warnings."""
    if isinstance(source, Effect):
        return source.name
    if source == "-":
        return "standard input"
    return Path(source).name or str(source) if isinstance(source, str | Path) else "the show"


def timeline_of(source: Source) -> "Timeline | None":
    """Which item plays when, if an opened source is a show. Ask each time: a reload changes it."""
    return getattr(source.source if isinstance(source, Reloading) else source, "timeline", None)


class VersionOpener:
    """Opens one source as often as its files are edited, and keeps the pictures that have not changed."""

    def __init__(
        self, source: SourceLike, context: SourceContext, params: Mapping[str, object], picture: Mapping[str, object]
    ) -> None:
        self.source, self.params = source, dict(params)
        self.context, self._adjustments = read_adjustments(picture, context)

    def open(self, finder: Finder, changed: set[Path]) -> Source:
        source = self.source
        if isinstance(source, Effect) or (isinstance(source, str | Path) and _is_effect(source, finder)):
            effect = finder.effect(source, finder.home)
            return self.run(effect, finder.params(effect, self.params, finder.home))
        path = finder.existing(source, finder.home) if isinstance(source, str | Path) else None
        if self.params:
            raise InputError(f"{path or 'a show'} is not an effect, so {shorten(min(self.params))} cannot be set on it")
        if path and not path.is_dir() and not _is_show_file(path):
            from ledfx.sources.shows.pictures import Shot, open_shot

            finder.stamps.clear()  # not watched: a still picture should cost nothing
            return open_shot(Shot(path, self.context, self._adjustments))
        from ledfx.sources.shows.reading import Reader

        tree = Reader(finder).read(path or source)
        build = partial(self._builder.build, tree, lambda effect: _is_edited(effect, changed))
        return build(self._adjustments) if tree.is_folder else self._adjusted(build)

    def run(self, effect: Effect, params: Mapping[str, object]) -> Source:
        return self._adjusted(partial(run_effect, effect, self.context, params))

    def _adjusted(self, start: Callable[[], Source]) -> Source:
        if self._adjustments == UNADJUSTED:
            return start()
        from ledfx.sources.shows.adjusting import adjuster

        return adjuster(start, lambda: None, self.context, self._adjustments)(start())

    @cached_property
    def _builder(self) -> "Builder":
        from ledfx.sources.shows.building import Builder

        return Builder(self.context)


def _is_effect(name: str | Path, finder: Finder) -> bool:
    if names_effect_file(name):
        return True
    if isinstance(name, Path) or not name.strip().replace("-", "_").isidentifier():
        return False
    path = finder.path(name, finder.home)
    return not stamp(path) or (path.is_dir() and not finder.pictures(path))


def _is_show_file(path: Path) -> bool:
    """Media is recognised by its content. Anything else is a show if it is named as one or reads as one."""
    from ledfx.sources.media import is_media

    if is_media(path):
        return False
    try:
        return path.suffix.lower() == ".toml" or bool(re.search(r"(?im)^[ \t[]{0,9}(item|chip) *[]=]", read_text(path)))
    except InputError:
        return False


def _is_edited(effect: Effect, changed: set[Path]) -> bool:
    file = Path(effect.function.__code__.co_filename)
    helpers = (path for path in changed if path.name.startswith("_") and path.suffix == ".py")
    return file in changed or any(file.is_relative_to(helper.parent) for helper in helpers)

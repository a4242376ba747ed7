"""MkDocs hooks, which let the same pages serve on a git host and as a site."""

import logging
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.pages import Page

DOCS = Path(__file__).resolve().parent

log = logging.getLogger("mkdocs.hooks")


def on_config(config: MkDocsConfig) -> None:
    """Make the menu from the lists of index.md."""
    config.nav = [{"Home": "index.md"}]
    for section in (DOCS / "index.md").read_text().split("\n## ")[1:]:
        pages = re.findall(r"^- \[(.*?)\]\(([^)#]*)\)", section, re.MULTILINE)
        config.nav.append({section.splitlines()[0]: [{title: path} for title, path in pages]})


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """The site has only docs/, so a link to any other file of the repository becomes that file's path."""

    def rewrite(link: re.Match[str]) -> str:
        target = (Path(page.file.abs_src_path).parent / link[2]).resolve()
        if target.is_relative_to(DOCS):
            return link[0]
        if not target.exists():
            log.warning(f"{page.file.src_uri} links to {link[2]}, which does not exist")
            return link[0]
        path = target.relative_to(DOCS.parent).as_posix()
        return f"`{path}`" if link[1].strip("`/") in path else f"{link[1]} (`{path}`)"

    return re.sub(r"\[([^][]*)\]\((\.\./[^)#]*)[^)]*\)", rewrite, markdown)

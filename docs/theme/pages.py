"""MkDocs hooks. The site takes the Markdown from where it lies, with the files that it links to, and adds the API."""

import inspect
import logging
import os
import re
import textwrap
from pathlib import Path
from urllib.parse import unquote, urlsplit

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

import poreswim

log = logging.getLogger("mkdocs.hooks.pages")
PAGES = ("README.md", "CONTRIBUTING.md", "config/README.md", "envs/README.md", "docs/**/*.md")
_LINK = re.compile(r"(?<=\]\()[^)\s]+")
_HTML_LINK = re.compile(r'<(?:img|a|video|source)\b[^>]*?\b(?:src|href)="([^"]+)"')
_FENCE_OR_INDENTED_BLOCK = re.compile(r"^```.*?^```|(?<=\n\n)((?:  \S[^\n]*\n)+)", re.MULTILINE | re.DOTALL)
_LISTING = "index.md"


def _root(config: MkDocsConfig) -> Path:
    return Path(config.config_file_path).resolve().parent


def _target(page: Path, link: str) -> Path | None:
    """None for an anchor in the same page, and for another site."""
    parts = urlsplit(link)
    return Path(os.path.normpath(page.parent / unquote(parts.path))) if parts.path and not parts.scheme else None


def _page_of(folder: Path) -> str:
    return "README.md" if (folder / "README.md").exists() else _LISTING


def _with_deeper_lists(markdown: str) -> str:
    """GitHub keeps a block within a list item if it is indented by two spaces. MkDocs needs four."""
    return _FENCE_OR_INDENTED_BLOCK.sub(
        lambda found: textwrap.indent(found[1], "  ") + "\n" if found[1] else found[0], markdown
    )


def api_reference() -> str:
    """The package imports lazily, so each name is looked up where it is defined."""
    lines = ["# API reference", "Everything that `import poreswim` offers. [The guide](python.md) has examples."]
    for name in sorted(poreswim.__all__, key=lambda name: (name[0].isupper(), name)):
        thing = getattr(poreswim, name)
        if inspect.isclass(thing) or inspect.isroutine(thing):
            options = f"{{heading: poreswim.{name}, toc_label: {name}}}"
            lines.append(f"::: {thing.__module__}.{thing.__qualname__}\n    options: {options}")
    return "\n\n".join(lines)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    root, seen = _root(config), set()

    def add(path: Path) -> None:
        if path in seen or not path.exists() or not path.is_relative_to(root):
            return
        seen.add(path)
        name = path.relative_to(root).as_posix()
        if path.is_file():
            # A page that is not in the navigation is a mistake, unless it is one that another page leads to.
            level = InclusionLevel.NOT_IN_NAV if path in linked else InclusionLevel.INCLUDED
            files.append(File(name, str(root), config.site_dir, config.use_directory_urls, inclusion=level))
        elif _page_of(path) == _LISTING:
            entries = sorted(entry for entry in path.iterdir() if entry.is_file() and entry.name[0] != ".")
            text = "\n".join([f"# {name}\n", *(f"- [`{entry.name}`]({entry.name})" for entry in entries)])
            files.append(
                File.generated(config, f"{name}/{_LISTING}", content=text, inclusion=InclusionLevel.NOT_IN_NAV)
            )
            for entry in entries:
                add(entry)

    pages, linked = [page for pattern in PAGES for page in sorted(root.glob(pattern))], set()
    for page in pages:
        text = page.read_text(encoding="utf-8")
        targets = [_target(page, link) for link in (*_LINK.findall(text), *_HTML_LINK.findall(text))]
        linked |= {target for target in targets if target}
    linked |= {path / "README.md" for path in linked}
    for path in (*pages, *sorted(linked)):
        add(path)
    files.append(File.generated(config, "docs/api.md", content=api_reference()))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Lead links to folders to a page, and check those in HTML, which MkDocs passes over."""
    path = _root(config) / page.file.src_uri
    for link in _HTML_LINK.findall(markdown):
        if (target := _target(path, link)) and not target.is_file():
            log.warning(f"{page.file.src_uri} links to {link}, which does not exist.")

    def to_page(link: re.Match[str]) -> str:
        target = _target(path, link[0])
        return f"{link[0].rstrip('/')}/{_page_of(target)}" if target and target.is_dir() else link[0]

    return _LINK.sub(to_page, _with_deeper_lists(markdown))

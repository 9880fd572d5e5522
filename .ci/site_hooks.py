"""What MkDocs needs to build the manual as a site, and the check that the site loads nothing from elsewhere."""

import re
import shutil
import tomllib
from html.parser import HTMLParser
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "build" / "site-source"

_ELSEWHERE = re.compile(r"(?:^|,)\s*((?:https?:)?//\S+)", re.IGNORECASE)  # A `srcset` has several, after commas.
_ELSEWHERE_IN_CSS = re.compile(r"""(?:url\(|@import)\s*["']?((?:https?:)?//[^"')\s]+)""", re.IGNORECASE)
_LOADING_ATTRIBUTES = ("src", "srcset", "href", "xlink:href", "data", "poster")
_FILE_IN_FENCE = re.compile(r"^( *```\w+) (\S+)$", re.MULTILINE)
_SHORT_CODE = re.compile(r"<code>([^<\n]{1,32})</code>")  # So many characters fit on a phone's line.


@event_priority(100)  # Before mkdocstrings, which drops the search paths that do not exist.
def on_config(config: MkDocsConfig) -> None:
    """Copy the folders into the shape they are installed in. mkdocstrings does not follow the package-dir mapping."""
    folders = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["package-dir"]
    shutil.rmtree(SOURCE, ignore_errors=True)
    for package, folder in folders.items():
        shutil.copytree(ROOT / folder, SOURCE.joinpath(*package.split(".")))


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the guide for contributors, which stands at the top of the repository."""
    text = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "CONTRIBUTING.md", content=text.replace("](docs/", "](")))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Show the name of a block such as ```csv orders.csv as its title."""
    return _FILE_IN_FENCE.sub(r'\1 title="\2"', markdown)


def on_page_content(html: str, **_: object) -> str:
    """Mark short code, so that the style sheet can keep an option such as --time-limit on one line."""
    return _SHORT_CODE.sub(r'<code class="short">\1</code>', html)


def on_post_build(config: MkDocsConfig) -> None:
    """Fail if a page or a style sheet would make the browser ask another host."""
    site = Path(config.site_dir)
    faults = []
    for path in sorted([*site.rglob("*.html"), *site.rglob("*.css")]):
        text = path.read_text(encoding="utf-8")
        loads = _ELSEWHERE_IN_CSS.findall(text)
        if path.suffix == ".html":
            loads += _LoadsFromElsewhere(text).found
        faults += [f"{path.relative_to(site)} loads {what}" for what in dict.fromkeys(loads)]
    if faults:
        raise PluginError("\n".join(["The site must load nothing from elsewhere, but:", *faults]))


class _LoadsFromElsewhere(HTMLParser):
    """Finds what a page loads from other hosts. A link loads nothing until the reader follows it."""

    def __init__(self, page: str) -> None:
        super().__init__()
        self.found: list[str] = []
        self.feed(page)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {name: value or "" for name, value in attrs}
        if tag != "a" and values.get("rel") != "canonical":
            self.found += [url for name in _LOADING_ATTRIBUTES for url in _ELSEWHERE.findall(values.get(name, ""))]
        # The theme's script sends these requests when it meets such an element.
        if values.get("data-md-component") == "source":
            self.found.append("the repository's figures, because `repo_url` is set")
        if "mermaid" in values.get("class", "").split():
            self.found.append("Mermaid, for a diagram")
        if values.get("id") == "__analytics":
            self.found.append("an analytics script")

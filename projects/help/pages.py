"""Turns a page of docs/ into HTML whose links stay within the site."""

import re
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.urls import reverse
from django.utils.safestring import SafeString
from markdown_it import MarkdownIt
from markdown_it.token import Token

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


class Page(NamedTuple):
    title: str
    html: SafeString
    sections: list[tuple[str, str]]
    """Each section's anchor and heading."""


@cache
def files(pattern: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted(settings.DOCS_DIR.glob(pattern))}


@cache
def page(name: str) -> Page:
    """The help page of this name. Raises KeyError."""
    _, title, _, *tokens = _MARKDOWN.parse(files("*.md")[name].read_text(encoding="utf-8"))
    sections = []
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            # As GitHub makes them, so that one link works in both places.
            token.attrs["id"] = anchor = re.sub(r"[^\w -]", "", following.content.lower()).replace(" ", "-")
            if token.tag == "h2":
                sections.append((anchor, following.content.replace("`", "")))
        elif token.attrs.pop("style", "") == "text-align:right":  # the site allows no inline styles
            token.attrs["class"] = "num"
        _relink(token.children or [])
    html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    html = html.replace("<table>", '<div class="help__table" tabindex="0"><table>').replace(
        "</table>", "</table></div>"
    )
    return Page(title.content, SafeString(html), sections)


def _relink(inline: list[Token]) -> None:
    """A link to a file of the repository becomes plain text."""
    is_hidden = False
    for token in inline:
        if token.type == "image":
            token.attrs["src"] = reverse("help-image", args=[Path(str(token.attrs["src"])).stem])
        elif token.type == "link_open":
            address = str(token.attrs["href"])
            if own := re.fullmatch(r"([\w-]+)\.md(#.*)?", address):
                token.attrs["href"] = reverse("help-page", args=[own[1]]) + (own[2] or "")
            is_hidden = token.hidden = not (own or address.startswith(("#", "https://")))
        elif token.type == "link_close":
            token.hidden = is_hidden

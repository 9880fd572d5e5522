"""A refusal as a page in plain words, for someone who has opened an address in a browser."""

from html import escape

STYLE = "/static/driver/driver.css"
"""The one file that anyone may ask for."""

NOT_SIGNED_IN = (
    "Please open your link",
    "Planners: open the link that the server printed when it started. It signs this browser in. "
    "Drivers: open the whole link that you were sent, or scan its code again.",
)
VOID_LINK = (
    "This link is not valid",
    "Its day may have been cleared or deleted, or a part of the link is missing. Ask your planner for a new one.",
)
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>{title}</title>
  <link rel="icon" href="data:,">
  <link rel="stylesheet" href="{style}">
  {script}
</head>
<body><main><h1>{title}</h1><p>{text}</p></main></body>
</html>
"""


def wants_a_page(path: str, accept: str) -> bool:
    """Returns whether a request with this `Accept` header comes from a browser's address bar or from a link."""
    return "text/html" in accept and not path.startswith("/api/")


def plain_page(title: str, text: str, script: str = "") -> bytes:
    """Returns a page, which may run the module at the path `script`."""
    tag = script and f'<script type="module" src="{escape(script)}"></script>'
    sentence = text[:1].upper() + text[1:].removesuffix(".") + "."
    return _PAGE.format(title=escape(title), text=escape(sentence), style=STYLE, script=tag).encode()

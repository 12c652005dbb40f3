"""The style sheets that give the libraries' widgets this page's look."""

import re
from functools import cache
from pathlib import Path

# The colours of the header and of controls, of small print, and of what needs attention.
ACCENT = "#0b4f79"
MUTED = "#555555"
ALARM = "#a33b00"
_FOLDER = Path(__file__).with_name("styles")
_CSS_COMMENT = re.compile(r"/\*.*?\*/", flags=re.DOTALL)


@cache
def style_sheet(*names: str) -> str:
    """Join the shared rules and the named files of `styles/`, without comments or indentation."""
    sheets = [(_FOLDER / f"{name}.css").read_text("utf-8") for name in ("shared", *names)]
    rules = _CSS_COMMENT.sub("", " ".join(sheets))
    return " ".join(rules.split())

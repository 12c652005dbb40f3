"""The style sheets that give the libraries' widgets this page's look."""

import re
from functools import cache
from pathlib import Path

ACCENT = "#0b4f79"
MUTED = "#555555"
_FOLDER = Path(__file__).with_name("styles")


@cache
def style_sheet(*names: str) -> str:
    """Join the shared rules and the named files of `styles/`, without comments or indentation."""
    rules = " ".join((_FOLDER / f"{name}.css").read_text("utf-8") for name in ("shared", *names))
    return " ".join(re.sub(r"/\*.*?\*/", "", rules, flags=re.DOTALL).split())

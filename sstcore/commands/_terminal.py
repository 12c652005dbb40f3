"""Printing that neither a file's text nor a narrow encoding can break."""

import codecs
import io
import sys

_ERROR_HANDLER = "sstcore-spelled"
_PLAIN_SPELLINGS = {"−": "-", "°": " deg", "…": "...", "±": "+/-", "≤": "<=", "≥": ">=", "–": "-"}


def _escaped(letter: str) -> str:
    """Write a letter as Python's escape sequence for it."""
    return ascii(letter)[1:-1]


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Replace the letters that an encoding lacks by plain ASCII."""
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    spelled = "".join(_PLAIN_SPELLINGS.get(letter, _escaped(letter)) for letter in letters)
    return spelled, error.end


codecs.register_error(_ERROR_HANDLER, _spell_out)


def print_in_any_encoding() -> None:
    """Make the standard streams spell out what they cannot encode.

    On Windows, redirected output has a code page that lacks signs such as the minus.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_ERROR_HANDLER)


def printable(text: str) -> str:
    """Keep control characters in a file's text from acting on the terminal."""
    return "".join(letter if letter.isprintable() else _escaped(letter) for letter in text)


def tell(message: str) -> None:
    """Print a warning or an error on standard error."""
    print(f"sstcore: {printable(message)}", file=sys.stderr)

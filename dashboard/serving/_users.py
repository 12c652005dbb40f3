"""The users file: names with salted hashes of their passwords."""

import hashlib
import hmac
import json
import re
import secrets
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any

from sstcore import InputError
from sstcore.files import PathName, replacing

# scrypt's N, r and p: 16 MB a guess, and slow on purpose.
_COST = "16384:8:5"
_HASH = re.compile(r"\d+:\d+:\d+:[0-9a-f]+:[0-9a-f]{64}")
_SHORTEST = 8
_ADVICE = "Add names with: sst-dashboard --users FILE --add-user NAME"


def _hashed(password: str, recipe: str) -> str:
    """`recipe` is the cost and the salt."""
    *cost, salt = recipe.split(":")
    n, r, p = map(int, cost)
    typed = unicodedata.normalize("NFC", password).encode(errors="replace")
    key = hashlib.scrypt(typed, salt=salt.encode(), n=n, r=r, p=p, maxmem=1 << 28, dklen=32)
    return f"{recipe}:{key.hex()}"


def _entry(password: str) -> dict[str, str]:
    return {"scrypt": _hashed(password, f"{_COST}:{secrets.token_hex(16)}")}


def _read(path: Path) -> dict[str, Any]:
    """Each name has its hash, or its password in clear as version 0.1 kept it."""
    try:
        users = json.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read the users file {path}: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"The users file {path} is not JSON. {_ADVICE}") from None

    def sound(entry: Any) -> bool:
        if isinstance(entry, dict):
            return bool(_HASH.fullmatch(str(entry.get("scrypt"))))
        return isinstance(entry, str) and bool(entry)

    if not (isinstance(users, dict) and all(users) and all(map(sound, users.values()))):
        raise InputError(f"The users file {path} needs a password for every name. {_ADVICE}")
    return users


class Users:
    def __init__(self, path: PathName) -> None:
        self.path = Path(path)
        self._entries = _read(self.path)
        if not self._entries:
            raise InputError(f"The users file {path} names nobody. {_ADVICE}")

    @property
    def in_clear(self) -> int:
        """How many passwords are not hashed."""
        return sum(isinstance(entry, str) for entry in self._entries.values())

    def admits(self, name: str, password: str) -> bool:
        """Slow by design, and as slow for a name that is unknown. It follows the file's changes."""
        with suppress(InputError):
            self._entries = _read(self.path)
        entry = self._entries.get(name)
        if isinstance(entry, dict):
            stored = entry["scrypt"]
            return hmac.compare_digest(_hashed(password, stored.rpartition(":")[0]), stored)
        _entry(password)
        return entry is not None and hmac.compare_digest(password.encode(), entry.encode())


def add_user(path: Path, name: str, password: str) -> str:
    """Add a name or change its password, hash any others in clear, and say what was done."""
    if not name or name != name.strip() or not name.isprintable():
        raise InputError(f"A name needs letters, and no space at either end, unlike {name!r}.")
    if len(password) < _SHORTEST:
        raise InputError(f"Choose a password of at least {_SHORTEST} characters.")
    users = _read(path) if path.exists() else {}
    done = f"Changed the password of {name}" if name in users else f"Added {name}"
    others = {each: _entry(users[each]) for each in users if isinstance(users[each], str)}
    users |= others | {name: _entry(password)}
    with replacing(path.resolve()) as draft:
        # The server may run under another account, which has been allowed to read the file.
        draft.chmod(path.stat().st_mode & 0o660 if path.exists() else 0o600)
        draft.write_text(json.dumps(users, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
    return f"{done} in {path}." + (" No password is left in clear." if others else "")

"""Who may reach the server, and from which pages."""

import ipaddress
import json
import socket
from dataclasses import dataclass
from pathlib import Path

import psutil

from sstcore import InputError

_EVERY_ADDRESS = ("0.0.0.0", "::")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True)
class Access:
    """`users` maps names to passwords. `origins` are other names for this server."""

    host: str = "127.0.0.1"
    users: dict[str, str] | None = None
    classroom: bool = False
    origins: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if any("*" in origin for origin in self.origins):
            raise InputError("--allow-origin takes one name, such as sst.example.org:443, not *.")
        if self.shared and not (self.users or self.classroom):
            cause = "--allow-origin" if _is_loopback(self.host) else f"--host {self.host}"
            raise InputError(
                f"With {cause}, anyone on the network could read the data and change the QC "
                "decisions. Add --users FILE to require sign-in, or --classroom to give each "
                "visitor private, temporary marks."
            )

    @property
    def shared(self) -> bool:
        return bool(not _is_loopback(self.host) or self.origins or self.users or self.classroom)

    @property
    def name(self) -> str:
        """The host as it is written in an address."""
        if self.host in _EVERY_ADDRESS:
            return socket.gethostname()
        return f"[{self.host}]" if ":" in self.host else self.host

    def allowed_origins(self, port: int) -> list[str]:
        names = {"localhost", "127.0.0.1", self.name}
        if self.host in _EVERY_ADDRESS:
            found = (each for card in psutil.net_if_addrs().values() for each in card)
            names |= {each.address for each in found if each.family == socket.AF_INET}
        return [*(f"{name}:{port}" for name in names), *self.origins]


def read_users(path: str) -> dict[str, str]:
    example = 'Write it as {"name": "password"}.'
    try:
        users = json.loads(Path(path).read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read the users file {path}: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"The users file {path} is not JSON. {example}") from None
    named = isinstance(users, dict) and users and all(users)
    if not named or not all(isinstance(password, str) and password for password in users.values()):
        raise InputError(f"The users file {path} needs a password for every name. {example}")
    return users

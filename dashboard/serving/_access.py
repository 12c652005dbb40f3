"""Who may reach the server, and from which pages."""

import ipaddress
import re
import socket
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

import psutil

from dashboard.serving._users import Users
from sstcore import InputError

_EVERY_ADDRESS = ("0.0.0.0", "::", "")
_USUAL_PORTS = {"http": 80, "https": 443}
# A host as browsers write it, and a port.
Origin = tuple[str, int]


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _plain(host: str) -> str:
    """Write a host as a browser does: small letters, Punycode, the shortest IPv6."""
    with suppress(ValueError):
        return str(ipaddress.ip_address(host))
    return host.lower().encode("idna").decode()


def origins_of(text: str) -> set[Origin]:
    """Those that an address stands for; none if it is no address. It may lack scheme or port."""
    with suppress(ValueError):
        parts = urlsplit(text if "//" in text else f"//{text}")
        host = _plain(parts.hostname or "")
        if parts.scheme in ("", *_USUAL_PORTS) and re.fullmatch(r"[\w.:-]+", host):
            usual = [_USUAL_PORTS[parts.scheme]] if parts.scheme else _USUAL_PORTS.values()
            return {(host, parts.port or port) for port in usual}
    return set()


def checked_prefix(text: str) -> str:
    """As "/sst", or empty."""
    prefix = f"/{text.strip('/')}" if text.strip("/") else ""
    if not re.fullmatch(r"(/\w[\w.~-]*)*", prefix, re.ASCII):
        raise InputError(f"--prefix takes a path such as /sst, not {text!r}.")
    return prefix


@dataclass(frozen=True)
class Access:
    """`origins` are other names for this server, and `prefix` is the path that it lives under.

    If that prefix is `secret`, any page that knows it may connect.
    """

    host: str = "127.0.0.1"
    users: Users | None = None
    classroom: bool = False
    origins: tuple[str, ...] = ()
    prefix: str = ""
    secret: bool = False

    def __post_init__(self) -> None:
        for origin in self.origins:
            if not origins_of(origin):
                raise InputError(
                    "--allow-origin takes one address, such as https://sst.example.org, "
                    f"not {origin!r}."
                )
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
    def behind_proxy(self) -> bool:
        """Only then can a header that names the visitor's address be believed."""
        return bool(self.origins) and _is_loopback(self.host)

    @property
    def name(self) -> str:
        """The host as it is written in an address."""
        host = (socket.gethostname() if self.host in _EVERY_ADDRESS else self.host).lower()
        return f"[{host}]" if ":" in host else host

    def allowed_origins(self, port: int) -> set[Origin]:
        names = {"localhost", "127.0.0.1", "[::1]", self.name}
        if self.host in _EVERY_ADDRESS:
            # Other computers know a Mac, and many others, by its name with this ending.
            names.add(f"{self.name.partition('.')[0]}.local")
            for card in psutil.net_if_addrs().values():
                names |= {entry.address for entry in card if entry.family == socket.AF_INET}
                names |= {f"[{entry.address}]" for entry in card if entry.family == socket.AF_INET6}
        addresses = (*(f"{name}:{port}" for name in names), *self.origins)
        return {origin for address in addresses for origin in origins_of(address)}

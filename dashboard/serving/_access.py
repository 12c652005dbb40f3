"""Who may reach the server, and from which pages."""

import ipaddress
import re
import socket
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import urlsplit

import psutil

from dashboard.serving._users import Users
from sstcore import InputError

# Listening on one of these hosts means listening on all of the computer's addresses.
_EVERY_ADDRESS = ("0.0.0.0", "::", "")
_DEFAULT_PORTS = {"http": 80, "https": 443}


class Origin(NamedTuple):
    """Where a page came from: a host as browsers write it, and a port."""

    host: str
    port: int


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _normalised_host(host: str) -> str:
    """Write a host as a browser does: small letters, Punycode, the shortest IPv6."""
    with suppress(ValueError):
        return str(ipaddress.ip_address(host))
    return host.lower().encode("idna").decode()


def origins_of(address: str) -> set[Origin]:
    """Return the origins that an address stands for, or none if it is not an address.

    An address with neither scheme nor port stands for both http's port and https's.
    """
    try:
        parts = urlsplit(address if "//" in address else f"//{address}")
        host = _normalised_host(parts.hostname or "")
        port = parts.port
    except ValueError:
        return set()
    if parts.scheme not in ("", *_DEFAULT_PORTS) or not re.fullmatch(r"[\w.:-]+", host):
        return set()
    if port:
        return {Origin(host, port)}
    if parts.scheme:
        return {Origin(host, _DEFAULT_PORTS[parts.scheme])}
    return {Origin(host, default_port) for default_port in _DEFAULT_PORTS.values()}


def checked_prefix(text: str) -> str:
    """Check the text of `--prefix`, and return it in the form "/sst", or "" for no prefix."""
    path = text.strip("/")
    prefix = f"/{path}" if path else ""
    if not re.fullmatch(r"(/\w[\w.~-]*)*", prefix, re.ASCII):
        raise InputError(f"--prefix takes a path such as /sst, not {text!r}.")
    return prefix


def _interface_addresses() -> set[str]:
    """List the IP addresses of this computer's network interfaces, as a URL writes them."""
    addresses = set()
    for interface in psutil.net_if_addrs().values():
        for entry in interface:
            if entry.family == socket.AF_INET:
                addresses.add(entry.address)
            elif entry.family == socket.AF_INET6:
                addresses.add(f"[{entry.address}]")
    return addresses


@dataclass(frozen=True)
class Access:
    """Where the server listens, and who may use it.

    A server that others can reach must have `users` or be a `classroom`.

    Attributes
    ----------
    host
        The address to listen on.
    users
        Those who may sign in, or None if there is no sign-in.
    classroom
        Whether each visitor's decisions are private and temporary.
    origins
        Other addresses of this server, such as a proxy's.
    prefix
        The path that the server lives under, such as "/sst".
    secret
        Whether the prefix is a secret. If so, any page that knows it may connect.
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
        """Whether people other than the one who started the server may use it."""
        return bool(not _is_loopback(self.host) or self.origins or self.users or self.classroom)

    @property
    def behind_proxy(self) -> bool:
        """Whether visitors come through a proxy, so that its header can name their address."""
        return bool(self.origins) and _is_loopback(self.host)

    @property
    def name(self) -> str:
        """The host as it is written in an address."""
        host = (socket.gethostname() if self.host in _EVERY_ADDRESS else self.host).lower()
        return f"[{host}]" if ":" in host else host

    def allowed_origins(self, port: int) -> set[Origin]:
        """Return the origins of the pages that may open a websocket to the server on `port`."""
        names = {"localhost", "127.0.0.1", "[::1]", self.name}
        if self.host in _EVERY_ADDRESS:
            # Other computers know a Mac, and many others, by its name with this ending.
            short_name = self.name.partition(".")[0]
            names.add(f"{short_name}.local")
            names |= _interface_addresses()
        own_addresses = [f"{name}:{port}" for name in names]
        allowed: set[Origin] = set()
        for address in (*own_addresses, *self.origins):
            allowed |= origins_of(address)
        return allowed

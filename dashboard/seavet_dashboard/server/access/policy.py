"""How a server may be reached. It is checked as a whole before anything listens."""

import ipaddress
import re
import socket
from dataclasses import dataclass
from pathlib import Path

from seavet.core.errors import InputError, suggest

LOOPBACK = "127.0.0.1"
OAUTH_PROVIDERS = (
    *("auth0", "azure", "azurev2", "bitbucket", "generic"),
    *("github", "gitlab", "google", "okta"),
)
TENANT_PROVIDERS = ("azure", "azurev2")
LOGINS = ("password", *OAUTH_PROVIDERS)
_EVERYWHERE = ("0.0.0.0", "::")
_ORIGIN = re.compile(r"(?:https?://)?([a-z0-9_-]+(?:\.[a-z0-9_-]+)*)(?::([0-9]{1,5}))?/?")
_TENANT = re.compile(r"[A-Za-z0-9][A-Za-z0-9.-]*")
_PREFIX = re.compile(r"(/[A-Za-z0-9_-]+)*")


@dataclass(frozen=True)
class Policy:
    address: str = LOOPBACK
    origins: tuple[str, ...] = ()  # what browsers call the server, besides localhost
    prefix: str = ""  # empty, or such as /seavet
    behind_proxy: bool = False
    login: str | None = None  # one of LOGINS
    users_file: Path | None = None
    allowed_users: tuple[str, ...] = ()  # for OAuth
    unsafe_no_login: bool = False
    viewers: tuple[str, ...] = ()  # for OAuth: those who may look, and change nothing
    tenant: str | None = None

    def __post_init__(self) -> None:
        hosts = [_split(origin)[0] for origin in self.origins]
        if not self.address.strip():
            raise InputError(f"--address is empty. Give one such as {LOOPBACK}.")
        if not _PREFIX.fullmatch(self.prefix):
            raise InputError(
                f"--prefix is '{self.prefix}', but takes a path of letters, digits, - and _, "
                "such as /seavet."
            )
        self._check_login()
        outside = [f"--allow-origin {host}" for host in hosts if not is_loopback(host)]
        outside += ["--behind-proxy"] * self.behind_proxy
        outside += [f"--address {self.address}"] * (not is_loopback(self.address))
        if outside and not (self.login or self.unsafe_no_login):
            raise InputError(
                f"{outside[-1]} lets others reach the dashboard, so it needs a login. Add users "
                "with `seavet users add NAME` and give --login password. --unsafe-no-login lets "
                "anyone who can reach it read the data and decide under any name."
            )

    def _check_login(self) -> None:
        if self.login not in (None, *LOGINS):
            raise InputError(
                f"There is no --login {self.login}. {suggest(str(self.login), LOGINS)}"
            )
        if self.login and self.unsafe_no_login:
            raise InputError("Give a login or --unsafe-no-login, but not both.")
        if self.users_file and self.login != "password":
            raise InputError("--users goes with --login password. For OAuth, give --allow-user.")
        if self.allowed_users and self.login not in OAUTH_PROVIDERS:
            raise InputError("--allow-user goes with an OAuth provider, such as --login github.")
        if self.viewers and self.login not in OAUTH_PROVIDERS:
            raise InputError(
                "--allow-viewer goes with an OAuth provider. With passwords, use "
                "`seavet users add NAME --role viewer`."
            )
        if self.tenant is not None and self.login not in TENANT_PROVIDERS:
            raise InputError("--tenant goes with --login azure or --login azurev2.")
        if self.tenant is not None and not _TENANT.fullmatch(self.tenant):
            raise InputError(
                f"--tenant is '{self.tenant}', but takes the directory's id or its domain, such as "
                "example.onmicrosoft.com."
            )
        if self.login in OAUTH_PROVIDERS and not (self.allowed_users or self.viewers):
            raise InputError(
                f"Anyone may have an account with {self.login}. Name each reviewer with "
                "--allow-user."
            )

    @property
    def own_host(self) -> str:
        """What a browser calls the listening socket itself."""
        if self.address in (LOOPBACK, "::1", *_EVERYWHERE):
            return "localhost"
        return self.address.lower()

    def websocket_origins(self, port: int) -> list[str]:
        """As `host:port`. Bokeh takes an origin that has no port, even of https, as port 80."""
        own = {"localhost", LOOPBACK, self.own_host}
        if self.address in _EVERYWHERE:
            own.add(socket.gethostname().lower())
        origins = {f"{host}:{port}" for host in own if ":" not in host}
        for host, given in map(_split, self.origins):
            origins |= {f"{host}:80", f"{host}:{port}"} if given is None else {f"{host}:{given}"}
        return sorted(origins)

    def hosts(self) -> set[str]:
        """The names that a request's Host header may have."""
        return {origin.rpartition(":")[0] for origin in self.websocket_origins(0)}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _split(origin: str) -> tuple[str, int | None]:
    match = _ORIGIN.fullmatch(origin.lower())
    if match is None or int(match[2] or 0) > 65535:
        raise InputError(
            f"--allow-origin is '{origin}', but takes one host, with its port if it has one, such "
            "as vet.example.org or vet.example.org:8443. A path goes in --prefix."
        )
    return match[1], None if match[2] in (None, "80", "443") else int(match[2])

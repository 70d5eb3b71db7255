"""The options that say who can reach the dashboard.

`@serves` gives them to a command, and hands it `policy`.
"""

from pathlib import Path
from typing import Annotated, Any

import typer

from seavet_dashboard.cli.inputs import Command, option, with_options
from seavet_dashboard.server.access.policy import LOOPBACK, OAUTH_PROVIDERS, Policy


def _switch(flag: str, help: str) -> Any:
    return Annotated[bool | None, typer.Option(flag, help=help)]


_OPTIONS = {
    "address": option(str, "IP", f"Where to listen. Default: {LOOPBACK}, this machine alone."),
    "allow_origin": option(list[str], "HOST", "A name that browsers reach it by. Repeatable."),
    "prefix": option(str, "PATH", "Serve under this path, such as /seavet."),
    "behind_proxy": _switch("--behind-proxy", "Trust X-Forwarded-Proto and X-Forwarded-For."),
    "login": option(str, "KIND", f"password, or an OAuth provider: {', '.join(OAUTH_PROVIDERS)}."),
    "users": option(Path, "FILE", "The file of `seavet users`. It implies --login password."),
    "allow_user": option(list[str], "NAME", "Who may log in through OAuth. Repeatable."),
    "allow_viewer": option(list[str], "NAME", "Who may log in through OAuth, and only look."),
    "tenant": option(str, "ID", "The Microsoft Entra tenant, for --login azure or azurev2."),
    "unsafe_no_login": _switch("--unsafe-no-login", "Let others in without a login."),
}


def serves(command: Command) -> Command:
    return with_options(command, "policy", _OPTIONS, _policy)


def _policy(values: dict[str, Any]) -> Policy:
    prefix = (values["prefix"] or "").strip("/")
    return Policy(
        address=LOOPBACK if values["address"] is None else values["address"],
        origins=tuple(values["allow_origin"] or ()),
        prefix=prefix and f"/{prefix}",
        behind_proxy=bool(values["behind_proxy"]),
        login=values["login"] if values["login"] is not None else values["users"] and "password",
        users_file=values["users"],
        allowed_users=tuple(values["allow_user"] or ()),
        viewers=tuple(values["allow_viewer"] or ()),
        tenant=values["tenant"],
        unsafe_no_login=bool(values["unsafe_no_login"]),
    )

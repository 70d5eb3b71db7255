"""`seavet users`: who may log in with a password."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from seavet_dashboard.cli import console
from seavet_dashboard.server.access.passwords import Users, checked_name

Name = Annotated[str, typer.Argument(metavar="NAME", help="The name on the user's decisions.")]
UsersFile = Annotated[
    Path | None,
    typer.Option(
        "--users", metavar="FILE", help="Default: $SEAVET_USERS, or one in your settings folder."
    ),
]


class Role(StrEnum):
    REVIEWER = "reviewer"
    VIEWER = "viewer"


_ROLES = "A viewer may look and download, and change nothing."

users = typer.Typer(help="Manage who may log in.", no_args_is_help=True, rich_markup_mode=None)


@users.command()
def add(
    name: Name,
    file: UsersFile = None,
    role: Annotated[
        Role | None, typer.Option(help=f"{_ROLES} Default: as it was, or reviewer.")
    ] = None,
) -> None:
    """Add a user, or set a new password. It is asked for, or read from a pipe."""
    known, name = Users(file), checked_name(name)
    known.read()  # a fault of the file should show before the password is typed
    if sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    looks_only = None if role is None else role is Role.VIEWER
    did = "Added" if known.add(name, password, looks_only) else "Changed the password of"
    console.result(f"{did} {name} in {known.path}.")


@users.command("role")
def set_role(
    name: Name, role: Annotated[Role, typer.Argument(help=_ROLES)], file: UsersFile = None
) -> None:
    """Make a user a reviewer or a viewer. They log in again."""
    Users(file).set_role(name, role is Role.VIEWER)
    console.result(f"{name} is now a {role}.")


@users.command()
def remove(name: Name, file: UsersFile = None) -> None:
    """Remove a user. Their open tabs close; their decisions stay."""
    known = Users(file)
    known.remove(name)
    console.result(f"Removed {name} from {known.path}.")


@users.command("list")
def list_users(file: UsersFile = None) -> None:
    """List the users."""
    known = Users(file)
    listed = sorted(known.read().values(), key=lambda user: user.name.casefold())
    for user in listed:
        console.result(user.name + " (viewer)" * user.looks_only)
    if not listed:
        console.note(f"{known.path} has no users. Add one with `seavet users add NAME`.")

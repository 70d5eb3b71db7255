"""The users file: each reviewer's name and role, with a salted scrypt hash of the password."""

import hashlib
import hmac
import json
import os
import re
import secrets
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import typer

from seavet.core.atomic import replacing
from seavet.core.errors import InputError, suggest
from seavet_dashboard.text import LONGEST_NAME

SHORTEST_PASSWORD = 10
# A file with viewers has format 2, so that a seavet that knows no roles refuses it.
_FORMATS = (1, 2)
_COST = (2**15, 8, 3)  # N, r and p: 32 MiB a try. They are stored with each hash.
_HASH = re.compile(r"scrypt\$(\d{1,7})\$(\d{1,2})\$(\d{1,2})\$([0-9a-f]{32})\$([0-9a-f]{64})")


def default_file() -> Path:
    return Path(os.getenv("SEAVET_USERS") or Path(typer.get_app_dir("seavet")) / "users.json")


def hash_password(password: str) -> str:
    salt = secrets.token_bytes(16)
    return "$".join(["scrypt", *map(str, _COST), salt.hex(), _scrypt(password, salt, *_COST)])


def is_right(password: str, stored: str | None) -> bool:
    """With no stored hash it is false, but takes as long: the time must not tell who is a user."""
    parts = _HASH.fullmatch(stored or "")
    if parts is None:
        hash_password(password)
        return False
    cost = (int(number) for number in parts.group(1, 2, 3))
    return hmac.compare_digest(_scrypt(password, bytes.fromhex(parts[4]), *cost), parts[5])


@dataclass(frozen=True)
class User:
    name: str
    hashed: str
    looks_only: bool = False

    @property
    def proof(self) -> str:
        """What a login rests on: it ends when this changes."""
        return f"{self.looks_only} {self.hashed}"


class Users:
    """The file is read at each use, so a change holds at once for a running server."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or default_file()

    def read(self) -> dict[str, User]:
        try:
            content = json.loads(self.path.read_bytes())
            users, viewers = content["users"], content.get("viewers", {})
            if content["format"] not in _FORMATS or not all(
                map(_HASH.fullmatch, (users | viewers).values())
            ):
                raise ValueError
        except FileNotFoundError:
            return {}
        except OSError as error:
            raise InputError(f"Cannot read the users in {self.path}: {error.strerror}.") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(
                f"{self.path} is not a users file of this seavet, or is damaged. Name another "
                "with --users, or remove it and add the users again."
            ) from None
        return {name: User(name, each, name in viewers) for name, each in (users | viewers).items()}

    def find(self, name: str) -> User | None:
        """Letter case does not tell users apart."""
        return next((each for each in self.read().values() if key(each.name) == key(name)), None)

    def proof(self, name: str) -> str | None:
        user = self.read().get(name)
        return user.proof if user else None

    def add(self, name: str, password: str, looks_only: bool | None = None) -> bool:
        """Set the password, and the role if one is given. Returns whether the user is new."""
        name = checked_name(name)
        if len(password) < SHORTEST_PASSWORD:
            raise InputError(f"A password needs at least {SHORTEST_PASSWORD} characters.")
        known = self.find(name)
        if looks_only is None:
            looks_only = known is not None and known.looks_only
        user = User(known.name if known else name, hash_password(password), looks_only)
        self._write(self.read() | {user.name: user})
        return known is None

    def set_role(self, name: str, looks_only: bool) -> None:
        known = self._known(name)
        self._write(self.read() | {known.name: User(known.name, known.hashed, looks_only)})

    def remove(self, name: str) -> None:
        known = self._known(name)
        self._write({other: each for other, each in self.read().items() if other != known.name})

    def _known(self, name: str) -> User:
        users, known = self.read(), self.find(name)
        if known is None:
            hint = suggest(name, users) if users else "It has none."
            raise InputError(f"{self.path} has no user '{name}'. {hint}")
        return known

    def check_for(self, workspace: Path) -> None:
        """Refuse to serve with a file that is empty, exposed, or where uploads land."""
        if self.path.resolve().is_relative_to(workspace.resolve()):
            raise InputError(
                f"{self.path} is inside the workspace, which browsers write to and people pass "
                "on. Move it out."
            )
        if not self.read():
            raise InputError(f"{self.path} has no users yet. Add one: `seavet users add NAME`.")
        if os.name == "posix" and self.path.stat().st_mode & 0o027:
            raise InputError(f"Others can read or change {self.path}. Run `chmod 600` on it.")

    def _write(self, users: dict[str, User]) -> None:
        reviewers = {name: each.hashed for name, each in users.items() if not each.looks_only}
        viewers = {name: each.hashed for name, each in users.items() if each.looks_only}
        content = {"format": _FORMATS[bool(viewers)], "users": reviewers}
        content |= {"viewers": viewers} if viewers else {}
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with replacing(self.path.resolve()) as draft:
                draft.touch(mode=0o600, exist_ok=False)
                draft.write_text(json.dumps(content, indent=2) + "\n")
        except OSError as error:
            raise InputError(f"Cannot write the users to {self.path}: {error.strerror}.") from None


def checked_name(name: str) -> str:
    name = name.strip()
    if not name or len(name) > LONGEST_NAME or not name.isprintable():
        raise InputError(f"A user's name needs 1 to {LONGEST_NAME} printable characters.")
    return name


def key(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip()).casefold()


def _scrypt(password: str, salt: bytes, n: int, r: int, p: int) -> str:
    text = unicodedata.normalize("NFKC", password).encode(errors="replace")
    return hashlib.scrypt(text, salt=salt, n=n, r=r, p=p, maxmem=2**28, dklen=32).hex()

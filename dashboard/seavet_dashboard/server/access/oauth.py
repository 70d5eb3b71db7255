"""Logging in through one of Panel's OAuth providers, for the users on a list."""

import logging
import os
from collections.abc import Collection
from typing import Any

from panel.auth import AUTH_PROVIDERS, STATE_COOKIE_NAME
from panel.config import config
from panel.util import decode_token
from tornado.web import HTTPError, RequestHandler

from seavet.core.errors import InputError
from seavet_dashboard.server.access.logins import Logins
from seavet_dashboard.server.access.policy import TENANT_PROVIDERS
from seavet_dashboard.server.access.screens import onward, show
from seavet_dashboard.text.html import callout, tag

_GENERIC_URLS = ("AUTHORIZE_URL", "TOKEN_URL")
_NEEDED_EXTRA = {"auth0": "subdomain", "okta": "url"}
_TENANT_VARIABLE = "AAD_TENANT_ID"  # Panel reads this before its extra parameters
_log = logging.getLogger("seavet")


def check_environment(provider: str, tenant: str | None) -> None:
    """Secrets come from the environment: a command line is open to every user of the machine."""
    try:
        extra = config.oauth_extra_params
    except (ValueError, SyntaxError):
        extra = None
    if not isinstance(extra, dict):
        raise InputError('PANEL_OAUTH_EXTRA_PARAMS must be a table, such as {"tenant": "…"}.')
    needed = ["KEY", "SECRET"]
    needed += [name for name in _GENERIC_URLS if provider == "generic" and name not in extra]
    missing = [f"PANEL_OAUTH_{name}" for name in needed if not os.getenv(f"PANEL_OAUTH_{name}")]
    if provider in _NEEDED_EXTRA and _NEEDED_EXTRA[provider] not in extra:
        missing.append(f"'{_NEEDED_EXTRA[provider]}' in PANEL_OAUTH_EXTRA_PARAMS")
    if missing:
        raise InputError(f"--login {provider} needs {', '.join(missing)} in the environment.")
    if tenant is not None:
        os.environ[_TENANT_VARIABLE] = tenant
    elif provider in TENANT_PROVIDERS and not (os.getenv(_TENANT_VARIABLE) or "tenant" in extra):
        _log.warning(
            "With no --tenant, any Microsoft directory can vouch for a listed address, and an app "
            "of a single tenant refuses every login. Give --tenant."
        )


def oauth_handler(
    provider: str, logins: Logins, allowed: Collection[str], viewers: Collection[str]
) -> type[RequestHandler]:
    """Panel's handler speaks to the provider. Whom it finds gets a login of ours, if listed."""
    listed = {name.strip().lower(): name.strip() for name in (*allowed, *viewers)}
    looking = {name.strip().lower() for name in viewers}
    base: Any = AUTH_PROVIDERS[provider]

    class Handler(base):
        unverified: object = None  # an address that the provider does not vouch for

        def prepare(self) -> None:
            self.request.arguments["next"] = [onward(self, logins.home).encode()]

        def set_secure_cookie(self, name: str, value: Any, **options: Any) -> None:
            """The provider's tokens are of no further use, so the browser does not get them."""
            if name == STATE_COOKIE_NAME:
                super().set_secure_cookie(name, value, **options)
            elif name == "id_token":
                claims = decode_token(value)
                if claims.get("email_verified") in (False, "false"):
                    self.unverified = claims.get("email")

        async def get_authenticated_user(self, **flow: Any) -> str | None:
            here = f"{self.request.protocol}://{self.request.host}{logins.home}login"
            flow["redirect_uri"] = config.oauth_redirect_uri or here
            user = await super().get_authenticated_user(**flow)
            if user is None:
                return None
            if user == self.unverified:
                raise _Refusal(f"The provider has not verified the address {user}.")
            if str(user).lower() not in listed:
                raise _Refusal(
                    f"{user} is not among the reviewers. Whoever runs seavet can add you."
                )
            logins.begin(self, listed[str(user).lower()], str(user).lower() in looking)
            return user

        def log_exception(self, kind: Any, error: BaseException | None, trace: Any) -> None:
            _log.warning("A login through %s failed: %r", provider, str(error))

        def write_error(self, status_code: int, **details: Any) -> None:
            error = details.get("exc_info", (None, None))[1]
            words = "The provider did not confirm who you are. The server's log says why."
            alert = callout(error.words if isinstance(error, _Refusal) else words, warning=True)
            again = tag("a", "Try again", href="login")
            show(self, "Not logged in", tag("div", alert, role="alert"), again, status=status_code)

    return Handler


class _Refusal(HTTPError):
    def __init__(self, words: str) -> None:
        super().__init__(403, "%s", words)
        self.words = words

"""The users file, and the options that say who can reach a server."""

import hashlib
import io
import json
import socket

import pytest

from fixtures.small import SPIKE, buoy_file, decide, seavet, workspace_with
from seavet.workspace import Workspace
from seavet_dashboard.server import serving
from seavet_dashboard.server.access.password_login import Throttle
from seavet_dashboard.server.access.passwords import Users, is_right
from seavet_dashboard.server.access.policy import Policy

PASSWORD = "a long swell"


@pytest.fixture(autouse=True)
def users(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SEAVET_USERS", str(tmp_path / "users.json"))
    return Users()


@pytest.fixture
def served(monkeypatch):
    """The gates of the servers that would have started. None does."""
    gates = []
    monkeypatch.setattr(serving, "serve", lambda workspace, name, gate, *_: gates.append(gate))
    return gates


@pytest.fixture
def add(monkeypatch):
    def run(name, password=PASSWORD, code=0):
        monkeypatch.setattr("sys.stdin", io.StringIO(password + "\n"))
        return seavet("users", "add", name, code=code)

    return run


def test_passwords_are_stored_as_salted_scrypt_hashes(users, add):
    add("Ann")
    add("Bo")
    assert PASSWORD not in users.path.read_text()
    assert users.path.stat().st_mode & 0o777 == 0o600
    ann, bo = json.loads(users.path.read_text())["users"].values()
    assert ann != bo
    _, n, r, p, salt, digest = ann.split("$")
    cost = {"n": int(n), "r": int(r), "p": int(p), "maxmem": 2**28, "dklen": 32}
    assert hashlib.scrypt(PASSWORD.encode(), salt=bytes.fromhex(salt), **cost).hex() == digest


def test_users_are_added_changed_listed_and_removed(users, add):
    assert "at least 10 characters" in add("Ann", "short", code=2).err
    assert "Added Ann" in add("Ann").out
    assert "Changed" in add("ANN", "another swell").out
    assert seavet("users", "list").out == "Ann\n"
    assert not is_right(PASSWORD, users.read()["Ann"].hashed)
    assert "Ann" in seavet("users", "remove", "Anne", code=2).err
    seavet("users", "remove", "ann")
    assert users.read() == {}


def test_a_viewer_stays_one_until_given_another_role(users, add):
    users.add("Vi", "a long swell", looks_only=True)
    users.add("vi", "a longer swell")
    assert users.find("VI").looks_only
    assert "Vi (viewer)" in seavet("users", "list", "--users", users.path).out.splitlines()
    assert json.loads(users.path.read_text())["format"] == 2, "which older versions refuse"
    seavet("users", "role", "vi", "reviewer", "--users", users.path)
    assert not users.find("Vi").looks_only
    assert json.loads(users.path.read_text())["format"] == 1


@pytest.mark.parametrize("provider", ["azure", "azurev2"])
def test_the_tenant_is_in_the_address_of_an_azure_login(provider, served, monkeypatch):
    for name in ("PANEL_OAUTH_KEY", "PANEL_OAUTH_SECRET", "AAD_TENANT_ID"):
        monkeypatch.setenv(name, "x")
    seavet("review", "--login", provider, "--allow-user", "a@b.org", "--tenant", "b.example")
    login = object.__new__(dict(each[:2] for each in served[0].routes)["/login"])
    for address in (login._OAUTH_AUTHORIZE_URL, login._OAUTH_ACCESS_TOKEN_URL):
        assert address.startswith("https://login.microsoftonline.com/b.example/oauth2/")
    ran = seavet("review", "--login", "github", "--allow-user", "a", "--tenant", "b", code=2)
    assert "--tenant goes with" in ran.err


def test_a_damaged_users_file_is_left_as_it_is(users, add):
    users.path.write_text('{"format": 1, "users": {"Ann": "plain"}}')
    assert "damaged" in add("Bo", code=2).err
    assert "Bo" not in users.path.read_text()


def test_the_default_is_loopback(served):
    seavet("review")
    policy = served[0].policy
    assert policy.address == "127.0.0.1"
    assert policy.websocket_origins(5006) == ["127.0.0.1:5006", "localhost:5006"]


@pytest.mark.parametrize(
    ("options", "saying"),
    [
        ("--address 0.0.0.0", "needs a login"),
        ("--address ::", "needs a login"),
        ("--address=", "is empty"),
        ("--allow-origin vet.example.org", "needs a login"),
        ("--behind-proxy", "needs a login"),
        ("--allow-origin * --unsafe-no-login", "takes one host"),
        ("--login password", "no users yet"),
        ("--login pasword", "password"),
        ("--login password --unsafe-no-login", "not both"),
        ("--login github", "--allow-user"),
        ("--login github --allow-user ann", "PANEL_OAUTH_KEY, PANEL_OAUTH_SECRET"),
        ("--allow-user ann", "goes with an OAuth provider"),
        ("--users review.seavet/users.json", "inside the workspace"),
        ("--prefix /a/../b", "takes a path"),
        ("--value hs", "Give the files too"),
    ],
)
def test_unsafe_or_senseless_options_start_nothing(served, tmp_path, options, saying):
    assert saying in seavet("review", *options.split(), code=2).err
    assert served == [] and list(tmp_path.iterdir()) == []


def test_another_address_is_served_with_a_warning(served, users):
    assert "no login" in seavet("review", "--address", "0.0.0.0", "--unsafe-no-login").err
    users.add("Ann", PASSWORD)
    assert "unencrypted" in seavet("review", "--address", "0.0.0.0", "--login", "password").err
    assert [gate.logins is not None for gate in served] == [False, True]
    users.path.chmod(0o644)
    assert "chmod 600" in seavet("review", "--login", "password", code=2).err


def test_origins_are_those_that_a_browser_sends():
    policy = Policy(origins=("https://Vet.example.org/", "b.example.org:8443"), login="password")
    assert {"vet.example.org:80", "b.example.org:8443"} <= set(policy.websocket_origins(5006))
    assert policy.hosts() == {"localhost", "127.0.0.1", "vet.example.org", "b.example.org"}


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in seavet("review", "--port", port, code=2).err


def test_wrong_passwords_hold_up_only_their_own_address():
    throttle = Throttle()
    assert [throttle.wait("here", "ann", now) for now in range(6)] == [0, 0, 0, 0, 0, 55]
    assert throttle.wait("there", "ann", 6) == 0
    assert throttle.wait("here", "ann", 61) == 0
    waits = [throttle.wait("yonder", f"name {number}", 100) for number in range(31)]
    assert waits == [0] * 30 + [60]


def test_review_opens_an_export_with_its_decisions(served, tmp_path):
    source = workspace_with(tmp_path / "source")
    decide(source, SPIKE, "confirm", "Bo", cause="sensor")
    seavet("export", source.folder, "--out", "vetted.csv")
    for _ in range(2):
        seavet("review", "vetted.csv")
        [decision] = Workspace(tmp_path / "vetted.seavet").journal.read()
        assert (decision.reviewer, decision.cause) == ("Bo", "sensor")
    seavet("review", buoy_file(tmp_path / "plain.csv"))
    assert not Workspace(tmp_path / "plain.seavet").journal.read()

"""Logins, and what is refused without one. Every server here is the test's own, on loopback."""

import asyncio
import json
import re
import threading
from functools import partial
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
from playwright.sync_api import expect
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from fixtures.small import SPIKE, contents, decide, workspace_with
from seavet_dashboard.server.access.passwords import Users

PASSWORD = "a long swell"


def status(server, path, **headers):
    connection = HTTPConnection("localhost", server.port)
    connection.request("GET", path, headers=headers)
    answer = connection.getresponse().status
    connection.close()
    return answer


def socket_is_greeted(server, token, **headers):
    """Uploads and decisions travel over this socket alone."""

    async def connect():
        request = HTTPRequest(f"ws://localhost:{server.port}/vet/ws", headers=headers)
        try:
            socket = await websocket_connect(request, subprotocols=["bokeh", token])
        except HTTPClientError:
            return False
        first = await asyncio.wait_for(socket.read_message(), 30)
        socket.close()
        return first is not None and "ACK" in first

    answers = []  # Playwright has this thread's event loop
    thread = threading.Thread(target=lambda: answers.append(asyncio.run(connect())))
    thread.start()
    thread.join()
    return answers[0]


def log_in(tab, name, password):
    tab.page.get_by_label("Name").fill(name)
    tab.page.get_by_label("Password").fill(password)
    tab.press("Enter")


def test_a_password_login_names_the_decisions_and_guards_the_rest(serve, open_tab, tmp_path):
    workspace, users = workspace_with(tmp_path / "workspace"), Users(tmp_path / "users.json")
    users.add("Åse", PASSWORD)
    server = serve("review", workspace.folder, "--users", users.path, "--prefix", "/vet")
    tab = open_tab(server, reviewer="Somebody Else", page="review", event="B1-20200109T0800")
    page = tab.page

    log_in(tab, "Åse", "a short swell")
    expect(page.get_by_role("alert")).to_contain_text("The name or the password is wrong")
    tab.problems.clear()  # the console reports the refusal
    log_in(tab, "åse", PASSWORD)
    tab.wait_for_plots(2, settle_ms=0)
    expect(tab.evidence).to_contain_text("2020-01-09 08:00")
    tab.decide("x")
    assert [each.reviewer for each in workspace.journal.read()] == ["Åse"]

    with page.expect_download() as offered:
        tab.button("Download vetted CSV").click()
    download = urlsplit(offered.value.url).path
    [login] = [each for each in tab.context.cookies() if "login" in each["name"]]
    cookie, origin = f"{login['name']}={login['value']}", server.address.rstrip("/")
    assert login["httpOnly"]
    for path in (download, "/vet/"):
        assert (status(server, path), status(server, path, Cookie=cookie)) == (302, 200)
    assert status(server, "/vet/", Cookie=cookie, Host="other.invalid") == 403

    token = re.search(r'"token":\s*"([^"]+)"', tab.context.request.get(page.url).text())[1]
    assert not socket_is_greeted(server, token, Origin=origin)
    assert not socket_is_greeted(server, token, Origin="http://other.invalid", Cookie=cookie)
    assert socket_is_greeted(server, token, Origin=origin, Cookie=cookie)

    tab.button("Åse").click()
    page.get_by_role("link", name="Log out").click()
    page.get_by_role("link", name="Log in again").click()
    assert status(server, download, Cookie=cookie) == 302

    log_in(tab, "Åse", PASSWORD)
    tab.wait_for_plots(2, settle_ms=0)
    assert tab.problems == []
    users.remove("Åse")
    expect(page.get_by_role("alert")).to_contain_text("connection to seavet is lost")
    expect(page.get_by_label("Password")).to_be_visible()
    tab.problems.clear()


def test_a_viewer_may_look_and_download_and_change_nothing(serve, open_tab, tmp_path):
    workspace, users = workspace_with(tmp_path / "workspace"), Users(tmp_path / "users.json")
    decide(workspace, SPIKE, "confirm", "Vi", cause="sensor")  # from when Vi was a reviewer
    users.add("Vi", PASSWORD, looks_only=True)
    tab = open_tab(serve("review", workspace.folder, "--users", users.path))
    page, before = tab.page, contents(workspace.folder)
    log_in(tab, "Vi", PASSWORD)
    tab.wait_for_plots(2, settle_ms=0)
    expect(page.get_by_text("Read only")).to_be_visible()
    expect(tab.button("Override")).to_be_disabled()

    def refused(act):
        act()
        expect(page.get_by_role("status")).to_contain_text("may look, but not change")
        tab.button("Dismiss").click()
        expect(page.get_by_role("status")).to_be_empty()

    def force(button):
        """It is greyed out, but the refusal must be the server's."""
        expect(tab.button(button)).to_be_disabled()
        tab.button(button).evaluate("button => { button.disabled = false; button.click() }")

    for key in "xau1":
        refused(partial(tab.press, key))
    refused(lambda: page.get_by_role("slider").press("PageUp"))
    expect(page.get_by_label("Significance level α")).to_have_value("0.0001")
    refused(lambda: page.get_by_label("Method").select_option("mcd"))
    assert tab.download("Download vetted CSV", tmp_path).stat().st_size

    tab.go("History")
    force("Revert entry 1")
    page.get_by_label("Why (optional)").focus()
    refused(partial(tab.press, "Enter"))
    tab.go("Datasets")
    force("Remove B1")
    refused(lambda: tab.button("Remove it").click())
    tab.go("Home")
    tab.button("Import files").click()
    expect(page.get_by_text("Drop observation files here")).to_be_visible()
    tab.wait_until_ready()
    file = {"name": "a.csv", "mimeType": "text/csv", "buffer": b"time,hs\n2020-01-01,1\n"}
    refused(lambda: page.get_by_label("Choose files", exact=True).set_input_files(file))
    assert own(contents(workspace.folder)) == own(before)

    users.set_role("Vi", looks_only=False)
    log_in(tab, "Vi", PASSWORD)  # the change of role has ended the login
    tab.problems.clear()
    tab.go("Review")
    tab.decide("x")


def own(files):
    return {path: content for path, content in files.items() if "cache" not in path.parts}


class Provider(BaseHTTPRequestHandler):
    """A mock OAuth provider, which vouches for `server.person` without asking."""

    def do_GET(self):
        address = urlsplit(self.path)
        asked = dict(parse_qsl(address.query))
        if address.path == "/authorize":
            back = urlencode({"code": "the code", "state": self.server.state or asked["state"]})
            self.answer(302, {}, Location=f"{asked['redirect_uri']}?{back}")
        else:
            known = self.headers["Authorization"] == "Bearer the-token"
            self.answer(200 if known else 401, self.server.person)

    def do_POST(self):
        asked = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        known = (asked["code"], asked["client_secret"]) == ("the code", "the secret")
        self.answer(200 if known else 401, {"access_token": "the-token"})

    def answer(self, code, body, **headers):
        self.send_response(code)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        """Keep the tests' output clean."""


@pytest.fixture
def provider(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as mock:
        mock.state = None
        threading.Thread(target=mock.serve_forever, daemon=True).start()
        for name in ("authorize", "token", "user"):
            address = f"http://127.0.0.1:{mock.server_port}/{name}"
            monkeypatch.setenv(f"PANEL_OAUTH_{name.upper()}_URL", address)
        monkeypatch.setenv("PANEL_OAUTH_KEY", "seavet")
        monkeypatch.setenv("PANEL_OAUTH_SECRET", "the secret")
        yield mock
        mock.shutdown()


def test_oauth_lets_in_only_the_listed(provider, serve, open_tab, tmp_path):
    workspace, ann = workspace_with(tmp_path / "workspace"), "ann@example.org"
    listed = ("--allow-user", ann, "--allow-viewer", "Vi@example.org")
    server = serve("review", workspace.folder, "--login", "generic", *listed)
    provider.person = {"email": "bo@example.org"}
    tab = open_tab(server)
    alert = tab.page.get_by_role("alert")
    expect(alert).to_contain_text("bo@example.org is not among the reviewers")

    provider.person = {"email": ann, "email_verified": False}
    tab.visit(server)
    expect(alert).to_contain_text("has not verified")

    provider.person, provider.state = {"email": "Ann@example.org"}, "of another login"
    tab.visit(server)
    expect(alert).to_contain_text("did not confirm who you are")
    tab.problems.clear()  # the console reports the refusals

    provider.state = None
    tab.visit(server, page="review", event="B1-20200109T0800")
    tab.wait_for_plots(2, settle_ms=0)
    expect(tab.evidence).to_contain_text("2020-01-09 08:00")
    tab.decide("x")
    assert [each.reviewer for each in workspace.journal.read()] == [ann]
    assert not any("token" in each["name"] for each in tab.context.cookies())

    provider.person = {"email": "vi@example.org"}
    open_tab(server).decide("x", "may look, but not change")

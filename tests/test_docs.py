"""The manual's examples run, its commands exist, and its links lead somewhere."""

import re
import shlex
import subprocess
from pathlib import Path
from urllib.request import urlopen

import pytest
import typer

import seavet
import seavet.detectors
import seavet.extremes
from browser.driving import Server
from fixtures.small import seavet as run
from seavet_dashboard.cli import build_app

ROOT = Path(__file__).resolve().parents[1]
PAGES = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
FOR_DEVELOPERS = "docs/architecture.md"


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```", PAGES[page], flags=re.DOTALL | re.MULTILINE)
    return [text for named, text in found if named == language]


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python") and p != FOR_DEVELOPERS])
def test_python_examples_run_on_public_names(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = "\n".join(blocks(page, "python"))
    exec(compile(source, page, "exec"), {})
    assert set(re.findall(r"\bseavet\.(\w+)", source)) <= {*seavet.__all__, "open", "extremes"}
    for names in re.findall(r"from seavet.extremes import (.*)", source):
        assert set(names.split(", ")) <= set(seavet.extremes.__all__)


def test_every_public_name_is_documented():
    assert [name for name in seavet.__all__ if f"`{name}" not in PAGES["docs/python.md"]] == []
    assert all(getattr(seavet, name).__doc__ for name in seavet.__all__)


@pytest.mark.parametrize("page", ["README.md", "docs/walkthrough.md"])
def test_a_newcomers_commands_run(page, shared_data, tmp_path, monkeypatch):
    """`pip install` and the demo are run by the tests of installation."""
    monkeypatch.chdir(tmp_path)
    for source in shared_data.glob("*/*"):
        (tmp_path / source.name).symlink_to(source)
    for program, *words in commands(page):
        if program == "make":
            subprocess.run(["make", "--dry-run", *words], cwd=ROOT, check=True, capture_output=True)
        elif program == "seavet" and words[0] == "review":
            server = Server(*words)
            try:
                assert b"<title>seavet</title>" in urlopen(server.address).read()
            finally:
                server.stop()
        elif program == "seavet" and words[0] not in ("demo", "fetch"):
            run(*words)


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_their_options_exist(page):
    program = typer.main.get_command(build_app())
    lines = re.findall(r"(?:^|`)seavet ([a-z]+)([^`\n#]*)", PAGES[page], flags=re.MULTILINE)
    for name, rest in lines:
        if options := re.findall(r"--[a-z-]+", rest):
            command = program.commands[name]
            command = getattr(command, "commands", {}).get(rest.split()[0], command)
            assert set(options) <= {flag for each in command.params for flag in each.opts}, name


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", PAGES[page]):
        name, _, heading = link.partition("#")
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), link
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), flags=re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]

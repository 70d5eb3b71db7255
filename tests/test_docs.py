"""The manual's examples run, its commands exist, and its links lead somewhere."""

import re
import subprocess

import pytest
import typer

import seavet
import seavet.detectors
import seavet.extremes
from fixtures.small import seavet as run
from manual import PAGES, ROOT, blocks, follow_the_tutorial
from seavet_dashboard.cli import build_app

FOR_DEVELOPERS = "docs/architecture.md"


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


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow_the_tutorial(run)


def test_the_make_targets_exist():
    for target in re.findall(r"(?:^|`)make ([a-z-]+)", "\n".join(PAGES.values()), re.MULTILINE):
        subprocess.run(["make", "--dry-run", target], cwd=ROOT, check=True, capture_output=True)


def test_the_version_is_the_same_everywhere():
    assert f'version = "{seavet.__version__}"' in (ROOT / "pyproject.toml").read_text("utf-8")
    assert f"\nversion: {seavet.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_their_options_exist(page):
    program = typer.main.get_command(build_app())
    lines = re.findall(r"(?:^|`)seavet ([a-z][a-z-]*)([^`\n#]*)", PAGES[page], flags=re.MULTILINE)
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

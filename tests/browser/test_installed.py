"""Installed into a clean environment, seavet runs the demo and the tutorial."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from browser.touring import DEMO_STOPS, visit
from manual import follow_the_tutorial
from seavet_dashboard.pages import PAGES

ROOT = Path(__file__).resolve().parents[2]


def uv(*arguments):
    ran = subprocess.run([sys.executable, "-m", "uv", *arguments], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr


def wheel(folder):
    uv("build", ROOT, "--out-dir", folder)  # by way of the source archive
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("this copy is not a git checkout")
    return f"git+{ROOT.as_uri()}"


def test_the_tour_covers_every_page():
    assert {stop.page for stop in DEMO_STOPS} == set(PAGES)


@pytest.mark.parametrize("source", [wheel, git_url])
def test_every_page_of_the_demo_is_served(source, serve, open_tab, tmp_path, monkeypatch):
    programs = tmp_path / "environment" / ("Scripts" if os.name == "nt" else "bin")
    uv("venv", "--python", sys.executable, programs.parent)
    uv("pip", "install", "--python", programs.parent, source(tmp_path))
    monkeypatch.chdir(tmp_path)
    tab = open_tab(serve("demo", program=[programs / "seavet"]))
    tab.wait_for_plots(3)
    expect(tab.page.get_by_text("Simulated data", exact=True)).to_be_visible()
    for stop in DEMO_STOPS:
        visit(tab, stop)
        expect(tab.page.locator(".notice.error")).to_have_count(0)
    assert (tmp_path / "demo.seavet").is_dir()

    def run(*words):
        ran = subprocess.run([programs / "seavet", *words], capture_output=True, text=True)
        assert ran.returncode == 0, ran.stderr

    follow_the_tutorial(run, program=[programs / "seavet"])

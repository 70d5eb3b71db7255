"""The manual's pages, and the commands in them."""

import re
import shlex
from pathlib import Path
from urllib.request import urlopen

from browser.driving import Server

ROOT = Path(__file__).resolve().parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
}


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```", PAGES[page], flags=re.DOTALL | re.MULTILINE)
    return [text for named, text in found if named == language]


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def follow_the_tutorial(run, **server_options):
    """In the current folder. `run` takes the words of a command that ends by itself."""
    for _, *words in commands("docs/walkthrough.md"):
        if words[0] != "review":
            run(*words)
            continue
        server = Server(*words, **server_options)
        try:
            assert b"<title>seavet</title>" in urlopen(server.address).read()
        finally:
            server.stop()
    assert Path("vetted.nc").exists()
    assert "50-year" in Path("report.html").read_text(encoding="utf-8")

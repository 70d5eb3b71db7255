import os
import signal
import subprocess
import sys

import pytest

from seavet.core.atomic import replacing

WRITER = """
import sys, pathlib
from seavet.core.atomic import replacing
with replacing(pathlib.Path(sys.argv[1])) as draft:
    draft.write_text("half")
    print(flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def writer(tmp_path):
    """Another process, halfway through replacing out.csv."""
    (tmp_path / "out.csv").write_text("earlier")
    command = [sys.executable, "-c", WRITER, tmp_path / "out.csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def write(path):
    with replacing(path) as draft:
        draft.write_text("whole")


def test_a_writer_that_is_told_to_stop_removes_its_draft(writer, tmp_path):
    writer.terminate()
    assert writer.wait() == -signal.SIGTERM
    assert names(tmp_path) == ["out.csv"]
    assert (tmp_path / "out.csv").read_text() == "earlier"


def test_the_next_write_removes_the_draft_of_a_killed_writer_and_not_of_a_live_one(
    writer, tmp_path
):
    write(tmp_path / "other.csv")
    assert len(names(tmp_path)) == 3
    writer.kill()
    writer.wait()
    write(tmp_path / "other.csv")
    assert names(tmp_path) == ["other.csv", "out.csv"]


def test_a_draft_from_elsewhere_goes_after_a_day_and_a_file_of_the_users_never(tmp_path):
    old, fresh, own = ".0123456789ab.part.csv", ".00000000-1-0123456789ab.part.nc", ".my.part.csv"
    for name in (old, fresh, own):
        (tmp_path / name).touch()
    for name in (old, own):
        os.utime(tmp_path / name, (0, 0))
    write(tmp_path / "out.csv")
    assert names(tmp_path) == [fresh, own, "out.csv"]
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL

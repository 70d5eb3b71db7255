import io

import pytest

from seavet_dashboard.cli import COMMANDS, main


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_every_help_prints_on_a_narrow_code_page(monkeypatch, encoding):
    for command in ([], *([name] for name, *_ in COMMANDS)):
        console = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
        monkeypatch.setattr("sys.stdout", console)
        with pytest.raises(SystemExit, match="0"):
            main([*command, "--help"])
        assert console.buffer.getvalue().startswith(b"Usage: seavet")

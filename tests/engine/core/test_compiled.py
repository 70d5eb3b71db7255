import os
import subprocess
import sys

CALLER = """
from seavet.core.compiled import kernel
from callee import inner

@kernel
def outer():
    return inner()

print(outer(), sum(outer.stats.cache_hits.values()))
"""
CALLEE = "from seavet.core.compiled import kernel\n@kernel\ndef inner():\n    return {}\n"


def run(folder, **environment):
    """(the kernel's answer, whether it came from the cache)"""
    command, environment = [sys.executable, "-B", "caller.py"], os.environ | environment
    return tuple(map(int, subprocess.check_output(command, cwd=folder, env=environment).split()))


def test_a_cached_kernel_is_renewed_when_one_that_it_calls_changes(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    assert run(tmp_path) == (1, 0)
    (tmp_path / "callee.py").write_text(CALLEE.format(2))
    assert run(tmp_path) == (2, 0)


def test_kernels_are_cached_where_the_install_cannot_be_written(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    (tmp_path / "__pycache__").touch()  # unlike permissions, a file in the way stops root too
    home = {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    assert [run(tmp_path, **home) for _ in range(2)] == [(1, 0), (1, 1)]

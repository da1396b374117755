"""The cache of machine code, on a function that compiles at once."""

import os
import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

INNER = "from exact_bupp.runtime.jit import helper\n@helper\ndef inner(x):\n    return x + {}\n"
OUTER = """
from exact_bupp.runtime.jit import compiled
from inner import inner
@compiled
def outer(x):
    return 2 * inner(x)
"""


@pytest.fixture
def call(tmp_path):
    (tmp_path / "inner.py").write_text(INNER.format(1))
    (tmp_path / "outer.py").write_text(OUTER)

    def run(**options):
        ran = subprocess.run(
            [sys.executable, "-B", "-c", "from outer import outer; print(outer(20))"],
            cwd=tmp_path,
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
            capture_output=True,
            text=True,
            check=True,
            **options,
        )
        return int(ran.stdout), ran.stderr

    return run


def test_damage_and_changed_sources_are_compiled_again(call, tmp_path):
    def flipped(data):
        return data[:999] + bytes([data[999] ^ 1]) + data[1000:]

    assert "compiling" in call()[1]
    for suffix, damage in [("nbi", lambda _: b""), ("nbc", lambda _: b""), ("nbc", flipped)]:
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        value, said = call()
        assert value == 42 and "compiling" in said
    assert call() == (42, "")
    (tmp_path / "inner.py").write_text(INNER.format(5))
    assert call()[0] == 50


def test_a_full_cache_costs_only_time(call):
    value, said = call(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert value == 42 and "cannot keep the compiled solver" in said

import gc
import io
import json
import re
import sys
import time
from types import SimpleNamespace
from typing import NamedTuple

import pytest

from exact_bupp.cli.main import run


def pytest_collection_finish():
    """Keep the collector from going through every imported library again and again."""
    gc.freeze()


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        for report in reporter.stats["skipped"]:
            reporter.write_line(f"\nSKIPPED, which --no-skips forbids: {report.nodeid}")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        code = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return Ran(code, out, re.sub(r"note: compiling .*\n", "", err))  # only a first run says so

    return call


@pytest.fixture
def file(tmp_path):
    """Write text, bytes or a JSON document, and return its path."""

    def write(content, name="input.json"):
        if isinstance(content, dict):
            content = json.dumps(content)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture
def endless(monkeypatch):
    """A step that only an interruption ends. For a time limit, no other step takes any time."""
    clock = SimpleNamespace(now=0.0, running=True, sleep=time.sleep, monotonic=lambda: clock.now)
    monkeypatch.setattr("exact_bupp.runtime.deadline.time", clock)

    def step(*_):
        while clock.running:
            time.sleep(0.001)
            clock.now += 0.001

    yield step
    clock.running = False

import os
import shlex
import shutil
import sys
import time
from pathlib import Path

import pytest

FLOATS = Path(__file__).with_name("floats.py")


def python(*words):
    return shlex.join([sys.executable, *map(str, words)])


def test_failures_are_saved_and_replayed(cli):
    def run(*fault, options):
        command = python(FLOATS, "revenue", *fault)
        return cli("check", "--quantity", "revenue", "--command", command, "--json", *options)

    ran = run("first", options=["--save-failures", "failed.json"])
    assert (ran.code, ran.json["passed"]) == (1, False)
    failure = ran.json["failures"][0]
    assert failure["kind"] == "convention" and len(failure["instance"]["items"]) == 2
    first, second = failure["prices"]
    assert (failure["expected"], failure["got"]) == (second, float(first))
    assert run("first", options=["--replay", "failed.json"]).code == 1
    assert run(options=["--replay", "failed.json"]).json["failures"] == []


@pytest.mark.skipif(not shutil.which("awk"), reason="needs awk")
def test_a_program_that_is_not_python(cli, file):
    script = r"""{
        out = ""; n = split($0, items, /"values": \[/)
        for (i = 2; i <= n; i++) {
            split(items[i], parts, /[][]/); k = split(parts[1], v, ", "); split(parts[3], f, ", ")
            tail = 0; best = -1
            for (j = k; j > 0; j--) { tail += f[j]; if (v[j] * tail >= best) { best = v[j] * tail; p = v[j] } }
            out = out (i > 2 ? "," : "") p
        }
        print "{\"result\": [" out "]}"; fflush()
    }"""  # noqa: E501
    mawk = "mawk" in Path(shutil.which("awk")).resolve().name  # it buffers its input unless told
    command = f"awk {'-W interactive' * mawk} -f {shlex.quote(str(file(script, 'monopoly.awk')))}"
    ran = cli("check", "--quantity", "monopoly_prices", "--command", command)
    assert (ran.code, "covered: items up to" in ran.out) == (0, True)


@pytest.mark.parametrize(
    ("program", "kind", "words"),
    [
        ("import time; time.sleep(99)", "timeout", "no answer in 2 s"),
        (
            "input(); raise SystemExit('out of tea')",
            "crash",
            "exit code is 1; its last words: out of tea",
        ),
        ("while 1: print('x' * 9999, end='')", "crash", "without ending the line"),
        ("while 1: print('{\"result\": 3}\\n' * 99)", "crash", "more than one line"),
        ("import sys\nwhile 1: sys.stderr.write('x' * 9999)", "timeout", "xxx"),
        ("input(); print('hello', flush=True); input()", "crash", "not 'hello'"),
        ("input(); print('{\"result\": [1]}', flush=True); input()", "crash", "expected a number"),
    ],
)
def test_a_broken_program_is_reported_with_its_case(cli, program, kind, words):
    options = ["--command", python("-c", program), "--timeout", 2 if kind == "timeout" else 20]
    ran = cli("check", "--quantity", "myerson_revenue", *options, "--json")
    (failure,) = ran.json["failures"]
    assert (ran.code, failure["kind"], failure["expected"]) == (1, kind, "3")
    assert words in failure["message"] and len(ran.out) < 5000


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_what_the_program_started_is_ended_too(cli):
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    cli("check", "--quantity", "revenue", "--command", "sh -c 'exec 3>pipe; sleep 99 & echo no'")
    for _ in range(200):
        try:
            assert os.read(reader, 1) == b""  # the end of the file: no writer is left
            return os.close(reader)
        except BlockingIOError:
            time.sleep(0.05)
    pytest.fail("the grandchild lives on")


def test_no_shell_reads_the_command(cli):
    cli("check", "--quantity", "revenue", "--command", python("-c", "pass") + " > made; touch made")
    assert not Path("made").exists()
    ran = cli("check", "--quantity", "revenue", "--command", "no-such-program-here")
    assert (ran.code, "cannot start the command" in ran.err) == (2, True)

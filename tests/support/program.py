"""hrmon as a user runs it."""

import csv
import io
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

COMMAND = [sys.executable, "-m", "hrmon"]
WINDOWS = sys.platform == "win32"
ESCAPE = "" if WINDOWS else "\x1b"  # Windows allows no control character in a file's name
needs_signals = pytest.mark.skipif(WINDOWS, reason="Windows cannot send a signal to one process")


def hrmon(*arguments, status=0, **options):
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=100, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def refusal(*arguments, status):
    """The one message with which the command fails."""
    (message,) = hrmon(*arguments, status=status).stderr.splitlines()
    return message


@contextmanager
def running(*arguments, command=COMMAND):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*command, *map(str, arguments)], encoding="utf-8", **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def wait_until(condition, seconds=40):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result

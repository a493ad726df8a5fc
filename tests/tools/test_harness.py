"""The comparison with Linux holds however the tests were started, and cleans up after itself."""

import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from harness import PROGRAMS, on_linux


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGINT])
def test_an_ignored_signal_is_not_handed_down(number):
    before = signal.signal(number, signal.SIG_IGN)
    try:
        result = on_linux(PROGRAMS / "tasks", "signals_end_a_running_or_sleeping_task", timeout=30)
    finally:
        signal.signal(number, before)
    assert result.returncode == 0 and b"checks passed" in result.stdout


def is_running(program):
    return subprocess.run(["grep", "-qsF", "-f", "-", *Path("/proc").glob("[0-9]*/cmdline")],
                          input=bytes(program)).returncode == 0


def test_a_time_out_ends_the_children_too(tmp_path):
    program = Path(shutil.copy(PROGRAMS / "tasks", tmp_path))
    with pytest.raises(subprocess.TimeoutExpired):
        on_linux(program, "leave_a_child_behind", timeout=2)
    deadline = time.monotonic() + 10
    while is_running(program):
        assert time.monotonic() < deadline
        time.sleep(0.05)

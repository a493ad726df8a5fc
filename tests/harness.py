"""What tests share: where the build is, a way to boot it, and Linux to compare it with."""

import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
PROGRAMS = BUILD / "tests" / "programs"
QEMU_USER = shutil.which("qemu-i386") or "qemu-i386"


def dogear(*arguments, stdin=b"", timeout=120):
    """Runs scripts/run. The result also has its output as text, in `out` and `log`."""
    command = [sys.executable, ROOT / "scripts" / "run", "--timeout", timeout, *arguments]
    result = subprocess.run(
        [str(word) for word in command], input=stdin, capture_output=True, timeout=timeout + 30
    )
    result.out = result.stdout.decode(errors="replace")
    result.log = result.stderr.decode(errors="replace")
    return result


def start_afresh():
    """`nohup` and a script's `&` hand down ignored signals. On Dogear a program has none."""
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT):
        signal.signal(number, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.setpgid(0, 0)


def on_linux(*command, stdin=b"", timeout=120, **options):
    """Runs qemu-i386; a time-out ends its children too. The status is as a shell gives it."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    words = [QEMU_USER, *command]
    with subprocess.Popen(words, preexec_fn=start_afresh, **pipes, **options) as job:
        try:
            output, errors = job.communicate(stdin, timeout)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            os.killpg(job.pid, signal.SIGKILL)
            raise
    status = job.returncode if job.returncode >= 0 else 128 - job.returncode
    return subprocess.CompletedProcess(words, status, output, errors)


def figures(text):
    """The NAME=NUMBER words of `text`. A later value replaces an earlier one."""
    pairs = (word.partition("=") for word in text.split())
    return {name: int(value) for name, _, value in pairs if value.isdigit()}

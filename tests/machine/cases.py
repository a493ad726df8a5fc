"""Runs the programs that are built on tests/programs/cases.h, on Dogear and under qemu-i386."""

import re
import signal
import tempfile
from collections import namedtuple
from pathlib import Path

from harness import PROGRAMS, ROOT, dogear, figures, on_linux

SAMPLE = bytes(offset % 251 for offset in range(10000))

# Every case runs on each of these. A fault's path differs with the processor and the store.
MACHINES = {
    "roomy": "--mem 8 -o swap=ram:1M",
    "tight": "--mem 8 -o frames=24",
    "tight-386": "--mem 8 -o frames=16 -o swap=ram:4M -o policy=clock -o cpu=386",
}

Case = namedtuple("Case", "name status portable")
Outcome = namedtuple("Outcome", "output status")


def cases_in(program):
    """The cases that `all` must run, and how the source says that each ends."""
    source = (ROOT / "tests" / "programs" / f"{program}.c").read_text()
    pattern = r"^(FATAL_|DOGEAR_|)CASE\((\w+)(?:, (\w+))?\)"
    return [
        Case(name, 128 + signal.Signals[fatal] if fatal else 0, portable=kind != "DOGEAR_")
        for kind, name, fatal in re.findall(pattern, source, re.MULTILINE)
    ]


def monitor(machine, commands, *programs, **keywords):
    """Runs monitor commands under audit, with the named test programs and the sample at hand."""
    with tempfile.TemporaryDirectory() as folder:
        sample = Path(folder, "sample")
        sample.write_bytes(SAMPLE)
        paths = [sample, *(PROGRAMS / program for program in programs)]
        files = [word for path in paths for word in ("--file", path)]
        return dogear(*machine.split(), "-o", "audit=1", *files, "-c", commands, **keywords)


def between_stats(machine, commands, *programs, **keywords):
    """Like monitor(). The result also has the free frames and used slots `before` and `after`."""
    script = f"stat; run echo BEGIN; {commands}; run echo END; stat"
    result = monitor(machine, script, *programs, **keywords)
    before, _, rest = result.out.partition("BEGIN\n")
    result.out, _, after = rest.partition("END\n")
    result.before, result.after = (
        [figures(text).get(name) for name in ("free_frames", "slots")] for text in (before, after)
    )
    return result


def assert_nothing_leaked(result):
    assert result.returncode == 0, result.log
    assert None not in result.before
    assert result.after == result.before


def outcomes(text):
    sections = re.findall(r"^== (\w+)\n(.*?)-- status (\d+)$", text, re.MULTILINE | re.DOTALL)
    return {name: Outcome(output, int(status)) for name, output, status in sections}


def qemu_i386(*command):
    """Runs beside the sample file. The result also has its output as text, in `out`."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sample").write_bytes(SAMPLE)
        result = on_linux(*command, cwd=folder)
    result.out = result.stdout.decode(errors="replace")
    return result


def complaint(case, outcome, linux):
    if not outcome:
        return "was not reached"
    last_line = "last words" if case.status else "checks passed"
    if outcome.status != case.status or last_line not in outcome.output:
        return f"should end with {case.status}, but gave {outcome}"
    if case.portable and outcome != linux:
        return f"gave {outcome}, but qemu-i386 gave {linux}"
    return None


def check_suite(program, machine):
    """Each case ends as its source says, prints what it does on Linux, and leaks nothing."""
    result = between_stats(MACHINES[machine], f"run {program} all", program)
    ours, linux = outcomes(result.out), outcomes(qemu_i386(PROGRAMS / program, "portable").out)
    cases = cases_in(program)
    complaints = [
        f"{case.name} {text}"
        for case in cases
        if (text := complaint(case, ours.get(case.name), linux.get(case.name)))
    ]
    assert not complaints, "\n".join([*complaints, result.log[-2000:]])
    assert len(cases) == len(ours) > 0
    assert_nothing_leaked(result)

"""Files that cannot be run, wrong options, and programs that fault: each is told why."""

import random
import re
import struct

import pytest
from cases import assert_nothing_leaked, between_stats, qemu_i386
from harness import BUILD, dogear

BUNDLED = BUILD / "user" / "bin"
CANNOT_RUN = 126
REFUSED = 125

# Offsets into an ELF header, and into the program header that follows it.
CLASS, BYTE_ORDER, TYPE, MACHINE, ENTRY, HEADERS, HEADER_COUNT = 4, 5, 16, 18, 24, 28, 44
SEGMENT, SEGMENT_SIZE = 52, 32
OFFSET, ADDRESS, FILE_SIZE, MEMORY_SIZE = (SEGMENT + field for field in (4, 8, 16, 20))
PT_INTERP = 3


def patch(offset, layout, value):
    def change(image):
        struct.pack_into("<" + layout, image, offset, value)
        return image

    return change


def make_dynamic(image):
    (count,) = struct.unpack_from("<H", image, HEADER_COUNT)
    return patch(SEGMENT + (count - 1) * SEGMENT_SIZE, "I", PT_INTERP)(image)


# How to spoil a good program, and what the message must then say.
BAD_FILES = {
    "empty": (lambda image: b"", "not an ELF|empty"),
    "script": (lambda image: b"#!/bin/sh\n" + b"echo hello\n" * 20, "not an ELF"),
    "cut in the header": (lambda image: image[:30], "truncated"),
    "cut in the program headers": (lambda image: image[:60], "truncated"),
    "cut in the code": (lambda image: image[:600], "truncated"),
    "64-bit": (patch(CLASS, "B", 2), "64-bit"),
    "big-endian": (patch(BYTE_ORDER, "B", 2), "endian|processor|machine|386"),
    "for ARM": (patch(MACHINE, "H", 40), "processor|machine|386"),
    "object file": (patch(TYPE, "H", 1), "executable|object"),
    "dynamic": (make_dynamic, "dynamic"),
    "headers far away": (patch(HEADERS, "I", 0xFFFFFFF0), "truncated"),
    "contents far away": (patch(OFFSET, "I", 0xFFFFF000), "truncated"),
    "in the kernel": (patch(ADDRESS, "I", 0xC0100000), "segment"),
    "on page 0": (patch(ADDRESS, "I", 0), "segment"),
    "size wraps": (patch(MEMORY_SIZE, "I", 0xFFFFF000), "segment"),
    "more file than memory": (patch(MEMORY_SIZE, "I", 1), "segment"),
}


def good_program():
    return bytearray((BUNDLED / "hello").read_bytes())


@pytest.mark.parametrize("kind", BAD_FILES)
def test_a_bad_file_is_refused_with_the_cause(kind, tmp_path):
    spoil, cause = BAD_FILES[kind]
    path = tmp_path / "spoilt"
    path.write_bytes(spoil(good_program()))
    result = dogear(path)
    assert (result.returncode, result.out) == (CANNOT_RUN, ""), result.log
    assert re.search(f"spoilt.*({cause})", result.log), result.log


def test_damaged_headers_never_harm_the_kernel(tmp_path):
    chance = random.Random(1)
    fields = [ENTRY, HEADERS, HEADER_COUNT, SEGMENT, OFFSET, ADDRESS, FILE_SIZE, MEMORY_SIZE]
    values = [0, 1, 0xFFF, 0x1000, 0x7FFFFFFF, 0xBFFFF000, 0xC0000000, 0xFFFFF000, 0xFFFFFFFF]
    names = [f"damaged{number}" for number in range(40)]
    for name in names:
        image = good_program()
        for field in chance.sample(fields, chance.randint(1, 2)):
            patch(field, "I", chance.choice(values))(image)
        (tmp_path / name).write_bytes(image)
    files = " ".join(f"--file {tmp_path / name}" for name in names)
    commands = "; ".join(f"run {name}" for name in names)
    assert_nothing_leaked(between_stats(files, commands))


@pytest.mark.parametrize("arguments", [["absent"], ["-c", "run absent"]], ids=["host", "monitor"])
def test_a_missing_program_is_named(arguments):
    result = dogear(*arguments)
    assert result.returncode == CANNOT_RUN
    assert re.search("absent.*no (such|boot) file", result.log), result.log


def test_a_module_that_the_loader_dropped_is_noticed():
    result = dogear("-o", "modules=3", "hello")
    assert (result.returncode, result.out) == (REFUSED, "")
    assert "module" in result.log


@pytest.mark.parametrize(
    "option, accepted",
    [
        ("colour=red", "policy"),
        ("policy=best", "clock"),
        ("frames=many", "8"),
        ("frames=7", "8"),
        ("frames=4294967360", "8"),
        ("swap=tape", "none.*ram"),
        ("swap=ram:64M", r"\d"),
        ("mem=4X", "1M"),
        ("cpu=286", "386"),
        ("audit=perhaps", "1"),
    ],
)
def test_a_wrong_option_is_named_with_what_it_accepts(option, accepted):
    result = dogear("-o", option, "hello")
    assert (result.returncode, result.out) == (REFUSED, ""), result.log
    assert re.search(f"(?s){option.partition('=')[0]}.*{accepted}", result.log), result.log
    assert "panic" not in result.log.lower()


# What the line about each of crash's mistakes must say.
MISTAKES = {
    "null": ["read", "0x0+\\b", "null"],
    "text": ["writ|wrote", "0x0?804", "read-only|code"],
    "kernel": ["read", "0xc0100000", "kernel"],
    "unmapped": ["read", "0x", "mapped"],
    "readonly": ["writ|wrote", "0x", "read-only"],
    "protected": ["read", "0x", "PROT_NONE|no access"],
    "jump": ["0x0*1000\\b", "mapped|null"],
    "stack": ["0x", "stack"],
    "divide": ["divi"],
    "opcode": ["instruction|opcode"],
    "privileged": ["privileged|ring 0|protection"],
    "port": ["port|protection"],
    "breakpoint": ["breakpoint"],
}


@pytest.mark.parametrize("kind", MISTAKES)
def test_a_fault_gets_one_line_and_the_status_that_linux_gives(kind):
    result = dogear("crash", kind)
    assert result.returncode == qemu_i386(BUNDLED / "crash", kind).returncode > 128
    lines = result.log.splitlines()
    last = lines.pop()
    assert result.out == "" and "crash" in last and "crash" not in "".join(lines), result.log
    for words in MISTAKES[kind]:
        assert re.search(words, last, re.IGNORECASE), last

"""The code has the structure that docs/architecture.md describes."""
import functools
import os
import re
import subprocess
from typing import NamedTuple

import pytest

from harness import BUILD, ROOT

SOURCES = sorted(path.relative_to(ROOT) for top in ("lib", "protocol", "daemon", "cli")
                 for path in (ROOT / top).rglob("*.[ch]"))

# configure chooses one file of each pair, so the other has no object.
ALTERNATIVES = re.compile(r"gpiod-v[12]|drm-(libdrm|none)")

PURE_FOLDERS = ["lib/sequencer/", "daemon/control/", "daemon/functions/", "daemon/panel/"]

# All that those folders may use from outside the project. Add only functions that do no I/O and
# read no clock. localtime_r converts a time that it is given.
PURE_SYMBOLS = re.compile(r"""
    mem(chr|cmp|cpy|mem|move|set) | bcmp | v?snprintf | qsort | (c|m|re)alloc | free
  | str(n?(case)?cmp|n?len|r?chr|c?spn|str|pbrk|sep|tok_r|tod|n?cpy) | to(lower|upper)
  | l?l?(abs|round) | f(abs|max|min|mod) | ceil | floor | pow | (cb|sq)rt | exp(m1)? | log(1p|2|10)?
  | a?sin | (sin)?cos | atan2 | remainder
  | ctype_\w+_loc | localtime(64)?_r | assert_fail | errno_location
  # The compiler adds these, for sanitizers, coverage, hardening and arithmetic.
  | (asan|ubsan|gcov|stack_chk|aeabi)_\w+ | GLOBAL_OFFSET_TABLE_ | \w+[sdt]i[234]
""", re.X)


class Symbols(NamedTuple):
    defined: set
    used: set


@functools.cache
def objects():
    """The global symbols of each source file's object. Objects of deleted files are ignored."""
    paths = [source.with_suffix(".o") for source in SOURCES if source.suffix == ".c"]
    paths = [path for path in paths
             if (BUILD / path).exists() or not ALTERNATIVES.fullmatch(path.stem)]
    listing = subprocess.run(["nm", "--extern-only", "--portability", "--print-file-name", *paths],
                             cwd=BUILD, check=True, stdout=subprocess.PIPE, text=True).stdout
    found = {str(path.with_suffix(".c")): Symbols(set(), set()) for path in paths}
    for stem, name, kind in re.findall(r"^(\S+)\.o: (\S+) (\w)", listing, re.M):
        symbols = found[f"{stem}.c"]
        (symbols.used if kind in "Uwv" else symbols.defined).add(name)
    return found


@functools.cache
def calls():
    """calls()[A][B] is the set of symbols that file A uses and file B defines."""
    def linked(user, owner):
        # The two programs may each define a symbol of the same name.
        return {user.split("/")[0], owner.split("/")[0]} != {"cli", "daemon"}

    return {user: {owner: names for owner, other in objects().items()
                   if linked(user, owner) and (names := symbols.used & other.defined)}
            for user, symbols in objects().items()}


def reachable(start):
    """The files that `start` calls, directly or through other files."""
    seen, waiting = set(), [start]
    while waiting:
        new = calls()[waiting.pop()].keys() - seen
        seen |= new
        waiting += new
    return seen


def test_no_files_call_each_other_in_a_circle():
    reach = {file: reachable(file) for file in calls()}
    assert "lib/sequencer/guard.c" in reach["daemon/main.c"], "nm has not shown the calls"
    # The strongly connected components of more than one file.
    circles = {frozenset(other for other in reach[file] if file in reach[other])
               for file in reach if file in reach[file]}
    report = ["\n".join(f"{user} -> {owner}: {', '.join(sorted(names))}"
                        for user in sorted(circle) for owner, names in calls()[user].items()
                        if owner in circle)
              for circle in circles]
    assert not report, "\n\n".join(["these files call each other:", *sorted(report)])


@functools.cache
def include_table():
    """For each row's folder, the folders in its last cell, or None for "All"."""
    rows = re.findall(r"^\| `(\S+/)` \|.*\|([^|\n]*)\|$",
                      (ROOT / "docs/architecture.md").read_text(), re.M)
    return {folder: None if re.match(r"\s*All\b", cell) else re.findall(r"`(\S+?/)`", cell)
            for folder, cell in rows}


def row_of(path):
    """The nearest folder above the path that has a row, or None."""
    return max((folder for folder in include_table() if str(path).startswith(folder)),
               key=len, default=None)


def test_the_table_of_folders_matches_the_tree():
    table = include_table()
    assert sorted({str(source.parent) for source in SOURCES if not row_of(source)}) == [], \
        "these folders have no row"
    assert sorted(table.keys() - {row_of(source) for source in SOURCES}) == [], \
        "these rows have no source file"
    assert sorted({folder for allowed in table.values() for folder in allowed or []
                   if folder not in table}) == [], "these folders are allowed, but have no row"


def test_includes_follow_the_table_of_folders():
    report = []
    for source in filter(row_of, SOURCES):
        row = row_of(source)
        allowed = include_table()[row]
        for name in re.findall(r'^\s*#\s*include\s*"([^"]+)"', (ROOT / source).read_text(), re.M):
            if name != os.path.normpath(name) or not (ROOT / name).is_file():
                report.append(f"{source}: write {name} as a path from the root")
            elif allowed is not None and row_of(name) not in (row, *allowed):
                report.append(f"{source}: {row} may not include {name}")
    assert not report, "\n".join(["", *report])


@pytest.mark.parametrize("folder", PURE_FOLDERS)
def test_a_pure_folder_uses_no_io_clock_or_json(folder):
    """It follows each call into other files, so a helper cannot hide such a symbol."""
    own = [file for file in objects() if file.startswith(folder)]
    assert own, f"{folder} has no source file"

    def impure(file):
        outside = objects()[file].used.difference(*calls()[file].values())
        # A hardened build calls __snprintf_chk for snprintf.
        return {name for name in outside
                if not PURE_SYMBOLS.fullmatch(name.lstrip("_").removesuffix("_chk"))}

    report = []
    for file in own:
        report += [f"{file} uses {name}" for name in sorted(impure(file))]
        for other, names in calls()[file].items():
            found = set().union(*map(impure, {other} | reachable(other)))
            if found and other not in own:
                report.append(f"{file} calls {', '.join(sorted(names))} in {other}, which leads to "
                              f"{', '.join(sorted(found)[:5])}")
    assert not report, "\n".join(["", *report])

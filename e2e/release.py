"""The released commits, built from history, and what counts as breaking with them."""

import cmath
import fcntl
import json
import math
import os
import re
import shutil
import subprocess
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from harness import REPOSITORY, RUN_PATIENCE, tblab_home

# The latest comes first.
COMMITS = ["7da564dac647ee547b9e29d7983a5bbbbb25578f", "b1a3e83678159358ca363eed4277e895920a998a"]
MODULE = "github.com/tblab-go/tblab"

# Text for people, which may be reworded, and lists that depend on a solver's steps or starts.
FREE = {"notes", "warnings", "formula", "residual", "optima", "costates", "controls"}
FREE |= {"price", "descartes", "proofs", "evaluations"}


def call(*command, cwd: Path = REPOSITORY) -> str:
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=RUN_PATIENCE)
    assert done.returncode == 0, f"{' '.join(map(str, command))}\n{done.stdout}{done.stderr}"
    return done.stdout


def build(library: Path, package: str | Path, binary: Path) -> Path:
    """Builds as the kernel does, so that they share compiled packages and the link is short."""
    call("env", "CGO_ENABLED=0", "go", "build", "-ldflags=-s", "-o", binary, package, cwd=library)
    return binary


def has_history() -> bool:
    if not (REPOSITORY / ".git").exists():
        return False
    lookup = subprocess.run(["git", "show", "-s", *COMMITS], cwd=REPOSITORY, capture_output=True)
    return lookup.returncode == 0


class Release:
    """A release never changes, so what it makes is kept in tblab's cache."""

    def __init__(self, commit: str) -> None:
        go = call("go", "env", "GOVERSION").strip()
        self.name = commit[:7]
        self.folder = tblab_home() / f"release-{self.name}-{go}"
        self.source = self.once("source", lambda path: unpack(commit, path))
        self.tblab = self.once("tblab", lambda path: build(self.source, "./cmd/tblab", path))

    def once(self, name: str, make: Callable[[Path], object]) -> Path:
        """Returns a file or folder, which one process makes if none has yet."""
        path, partial = self.folder / name, self.folder / f"{name}.partial"
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                shutil.rmtree(partial, ignore_errors=True)
                make(partial)
                partial.rename(path)
        return path


def unpack(commit: str, folder: Path) -> None:
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=REPOSITORY)
    subprocess.run(["tar", "-xf", "-"], input=archive, cwd=folder, check=True)


def apidiff(*args, cwd: Path) -> str:
    # The tool must run in the module that it reads, and `go run` in ours.
    start = '-exec=sh -c \'cd "$LIBRARY" && exec "$0" "$@"\''
    dev = ["go", "run", start, "./internal/app/dev"]
    return call("env", f"LIBRARY={os.fspath(cwd)}", *dev, "apidiff", "-m", *args)


def write_api(library: Path, path: Path) -> Path:
    apidiff("-w", path, MODULE, cwd=library)
    return path


def api_breaks(released: Path, today: Path) -> list[str]:
    return apidiff("-incompatible", released, today, cwd=REPOSITORY).splitlines()


def read_flags(tblab: Path) -> dict[str, tuple[bool, str]]:
    """Gives, for each command and flag, whether it takes a value, and its default if printed."""
    flags = {}
    for name in re.findall(r"^  (\w+) ", call(tblab, "help"), re.M):
        flags[name] = (False, "")
        listed = re.findall(r"^  -(\S+)( .*)?\n?\s+(.*)", call(tblab, name, "--help"), re.M)
        for flag, value, text in listed:
            default = re.search(r"\(default ([^)]*)\)$", text)
            flags[f"{name} --{flag}"] = (bool(value), default[1] if default else "")
    return flags


def flag_breaks(released: dict, today: dict) -> Iterator[str]:
    for name, (takes_value, default) in released.items():
        if name not in today:
            yield f"{name} has gone"
        elif today[name][0] != takes_value:
            yield f"{name} {'no longer' if takes_value else 'now'} takes a value"
        elif default and today[name][1] not in ("", default):
            yield f"{name} has the default {today[name][1]}, not {default}"


def kind(value) -> str:
    return "number" if type(value) in (int, float) else type(value).__name__


def json_breaks(old, new, tolerance: float, path: str = "", free: bool = False) -> Iterator[str]:
    """Names each key that has gone or changed its type, and each result that has moved.

    Keys may be added, and an answer may take the place of null.
    """
    if old is None:
        return
    if kind(old) != kind(new):
        yield f"{path} was a {kind(old)}, and is {json.dumps(new):.60}"
    elif isinstance(old, dict):
        for key, value in old.items():
            # A reason says why there is no answer, and goes when the answer comes.
            explained = {"reason": "r0"}.get(key, key.removesuffix("_reason"))
            if key in new:
                loose = free or key in FREE or explained != key
                yield from json_breaks(value, new[key], tolerance, f"{path}/{key}", loose)
            elif explained == key or new.get(explained) in (None, [], {}):
                yield f"{path}/{key} has gone"
    elif isinstance(old, list):
        if old and not free and len(old) != len(new):
            yield f"{path} had {len(old)} entries, and has {len(new)}"
        for i, (before, after) in enumerate(zip(old, new, strict=False)):
            yield from json_breaks(before, after, tolerance, f"{path}/{i}", free)
    elif not free and not same(old, new, tolerance):
        yield f"{path} was {old}, and is {new}"


def same(old, new, tolerance: float) -> bool:
    if kind(old) == "number":
        return math.isclose(old, new, rel_tol=tolerance, abs_tol=1e-8)
    return old == new


def answer(tblab: Path, *args, cwd: Path) -> dict:
    """Runs a command for its JSON. Of times that the solver picks, a run keeps its ends only."""
    result = json.loads(call(tblab, *args, "--json", cwd=cwd))
    if "states" in result and "--times" not in args:
        outputs = result.get("outputs", {})
        for series in (result["t"], *result["states"].values(), *outputs.values()):
            del series[1:-1]
    if args[0] == "derive":
        evaluate_formulas(result)
    return result


def evaluate_formulas(derived: dict) -> None:
    """Puts its value at one point in each formula's place, since it may be written otherwise."""
    endemic, threshold = derived["endemic"] or {}, derived["threshold"] or {}
    known = {"sqrt": cmath.sqrt, "max": lambda *all: max(all, key=abs)}
    known[endemic.pop("variable", "")] = 0.37

    def value(formula: str) -> complex:
        def named(name: str):
            return known.get(name, 0.05 + zlib.crc32(name.encode()) / 2**34)

        python = re.sub(r"(?<![\w.])[^\W\d]\w*(\[[^]]*])?", r'named("\g<0>")', formula)
        return complex(eval(python.replace("^", "**"), {"named": named}))

    def values(part):
        if isinstance(part, dict):
            return {key: values(each) for key, each in part.items()}
        if isinstance(part, list):
            return [values(each) for each in part]
        return part and [value(part).real, value(part).imag]

    for name, formula in derived.pop("where"):
        known[name] = value(formula)
    for holder, keys in [
        (derived, {"disease_free", "r0", "sensitivity", "bound", "shares"}),
        (endemic, {"meaning", "polynomial", "state", "roots"}),
        (threshold, {"value", "backward_if_positive"}),
        *((route, {"chance", "time", "rate"}) for route in derived.get("routes", [])),
    ]:
        holder.update({key: values(holder[key]) for key in keys & holder.keys()})


def claim_breaks(released: list[dict], today: list[dict]) -> Iterator[str]:
    for old, new in zip(released, today, strict=True):
        # How much weight a result on assumed values gets is the audit's judgement, not the file's.
        kept = ["claim", "computed"] if old["assumed"] else ["claim", "computed", "verdict"]
        yield from json_breaks({key: old[key] for key in kept}, new, 1e-4, old["claim"])

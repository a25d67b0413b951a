"""Runs every formatter, linter and type checker. `./dev lint` builds first, then calls this."""

import argparse
import functools
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CHECKS = ROOT / ".clang-tidy"
TIDY = ["clang-tidy", "--quiet", f"--config-file={CHECKS}"]
# Only Debian's own Node.js knows where Debian keeps ESLint's modules.
ESLINT = ["env", "NODE_PATH=/usr/share/nodejs", "eslint", "--format=unix"]


def output_of(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout


def project_files(*patterns: str) -> list[str]:
    names = output_of("git", "ls-files", "--cached", "--others", "--exclude-standard", *patterns)
    return sorted({name for name in names.splitlines() if (ROOT / name).exists()})


def passes(label: str, command: list[str]) -> bool:
    passed = subprocess.run(command, cwd=ROOT).returncode == 0
    print(f"{label}: {'passed' if passed else 'FAILED'}", flush=True)
    return passed


@functools.cache
def fingerprint(path: Path) -> bytes:
    if path.is_relative_to(ROOT):
        return hashlib.sha256(path.read_bytes()).digest()
    status = path.stat()
    return f"{path} {status.st_size} {status.st_mtime_ns}".encode()


def inputs_by_unit(build: Path) -> dict[Path, list[Path]]:
    """Each compiled source or batch with all that it includes, as the build recorded it."""
    inputs = {}
    for block in output_of("ninja", "-C", str(build), "-t", "deps").split("\n\n"):
        names = [line.strip() for line in block.splitlines() if line.startswith(" ")]
        paths = [Path(os.path.normpath(build / name)) for name in names]
        if paths:
            inputs[paths[0]] = paths
    return inputs


def tidy_command(entry: dict[str, str]) -> list[str]:
    words = shlex.split(entry["command"])
    # Clang does not know GCC's -fno-... switches for single optimisations.
    flags = [word for word in words[1:words.index("-o")] if not word.startswith("-fno-")]
    return [*TIDY, entry["file"], "--", *flags, "-Wno-everything"]


def tidy(command: list[str], stamp: Path) -> bool:
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if result.returncode == 0:
        stamp.touch()
    else:
        print(result.stdout or result.stderr, flush=True)
    return result.returncode == 0


def tidy_all(names: list[str], build: Path) -> bool:
    """A unit is skipped when it passed before with the same inputs, flags and checks."""
    cache = build / "lint-cache"
    cache.mkdir(exist_ok=True)
    sources = {ROOT / name for name in names}
    unbuilt = set(sources)
    inputs = inputs_by_unit(build)
    setup = output_of("clang-tidy", "--version") + CHECKS.read_text()
    stale = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        paths = inputs.get(Path(entry["file"]), [])
        if sources.isdisjoint(paths):
            continue
        unbuilt.difference_update(paths)
        command = tidy_command(entry)
        digest = hashlib.sha256((setup + str(command)).encode())
        for path in paths:
            digest.update(fingerprint(path))
        if not (cache / digest.hexdigest()).exists():
            stale[cache / digest.hexdigest()] = command
    for source in sorted(unbuilt):
        print(f"{source.relative_to(ROOT)}: no target has built this file")
    print(f"clang-tidy: checking {len(stale)} batches", flush=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = all(list(pool.map(tidy, stale.values(), stale.keys()))) and not unbuilt
    print(f"clang-tidy: {'passed' if passed else 'FAILED'}")
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev lint", description=__doc__)
    parser.add_argument("--fix", action="store_true", help="reformat the C++ and Protobuf files")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build directory")
    parser.add_argument("folders", nargs="*", default=["."], help="run clang-tidy on these alone")
    arguments = parser.parse_args()
    formatting = ["-i"] if arguments.fix else ["--dry-run", "--Werror"]
    python = project_files("*.py")
    typed = [name for name in python if not name.startswith("tests/")]
    formatted = project_files("*.cpp", "*.h", "*.proto")
    tidied = project_files(*(f"{folder}/*.cpp" for folder in arguments.folders))
    results = [
        passes("clang-format", ["clang-format", *formatting, *formatted]),
        passes("shellcheck", ["shellcheck", "dev", ".ci/run", *project_files("*.sh")]),
        passes("flake8", [sys.executable, "-m", "flake8", *python]),
        passes("mypy", [sys.executable, "-m", "mypy", *typed]),
        passes("eslint", [*ESLINT, *project_files("*.js")]),
        passes("tsc", ["tsc", "--project", "bench/peers"]),
        passes("tsc, for the page", ["tsc", "--project", "daemon/page/web"]),
        tidy_all(tidied, arguments.build.resolve()),
    ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())

"""Runs every formatter, linter and type checker. `./dev lint` builds first, then calls this."""

import argparse
import functools
import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CACHE = BUILD / "lint-cache"
TIDY = ["clang-tidy", "--quiet", "-p", str(BUILD), "--extra-arg=-Wno-everything"]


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


def inputs_by_source() -> dict[Path, list[Path]]:
    """Each compiled source with all that it includes, as the build recorded it."""
    inputs = {}
    for block in output_of("ninja", "-C", str(BUILD), "-t", "deps").split("\n\n"):
        names = [line.strip() for line in block.splitlines() if line.startswith(" ")]
        paths = [Path(os.path.normpath(BUILD / name)) for name in names]
        if paths:
            inputs[paths[0]] = paths
    return inputs


def tidy(source: Path, stamp: Path) -> bool:
    result = subprocess.run([*TIDY, str(source)], cwd=ROOT, capture_output=True, text=True)
    if result.returncode == 0:
        stamp.touch()
    else:
        print(result.stdout or result.stderr, flush=True)
    return result.returncode == 0


def tidy_all(sources: list[str]) -> bool:
    """A source is skipped when it passed before with the same inputs, flags and checks."""
    CACHE.mkdir(exist_ok=True)
    database = json.loads((BUILD / "compile_commands.json").read_text())
    commands = {Path(entry["file"]): entry["command"] for entry in database}
    inputs = inputs_by_source()
    setup = output_of("clang-tidy", "--version") + (ROOT / ".clang-tidy").read_text() + str(TIDY)
    stale = {}
    for source in (ROOT / name for name in sources):
        if source not in inputs:
            print(f"{source.relative_to(ROOT)}: no target builds this file")
            return False
        digest = hashlib.sha256((setup + commands[source]).encode())
        for path in inputs[source]:
            digest.update(fingerprint(path))
        if not (CACHE / digest.hexdigest()).exists():
            stale[source] = CACHE / digest.hexdigest()
    print(f"clang-tidy: checking {len(stale)} of {len(sources)} files", flush=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = all(list(pool.map(tidy, stale.keys(), stale.values())))
    print(f"clang-tidy: {'passed' if passed else 'FAILED'}")
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev lint", description=__doc__)
    parser.add_argument("--fix", action="store_true", help="reformat the C++ and Protobuf files")
    formatting = ["-i"] if parser.parse_args().fix else ["--dry-run", "--Werror"]
    python = project_files("*.py")
    typed = [name for name in python if not name.startswith("tests/")]
    formatted = project_files("*.cpp", "*.h", "*.proto")
    results = [
        passes("clang-format", ["clang-format", *formatting, *formatted]),
        passes("shellcheck", ["shellcheck", "dev", ".ci/run", *project_files("*.sh")]),
        passes("flake8", [sys.executable, "-m", "flake8", *python]),
        passes("mypy", [sys.executable, "-m", "mypy", *typed]),
        tidy_all(project_files("*.cpp")),
    ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())

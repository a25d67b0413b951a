"""Writes the man pages and the shell completion of built programs, laid out as in /usr/share."""

import argparse
import shutil
from pathlib import Path

import completion
from commands import read_command
from man_pages import man_page, page_name

PROGRAMS = ["arbiterd", "arbiter", "koto_compile", "koto_lint"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder that has the programs")
    parser.add_argument("version")
    parser.add_argument("output", type=Path, help="its folder `share` is replaced")
    arguments = parser.parse_args()

    files = {}
    for name in PROGRAMS:
        program = read_command(arguments.programs.resolve(), [name])
        for command in program.walk():
            files[f"man/man1/{page_name(command)}.1"] = man_page(command, arguments.version)
        files[f"bash-completion/completions/{name}"] = completion.bash(program)
        files[f"zsh/vendor-completions/_{name}"] = completion.zsh(program)
        files[f"fish/vendor_completions.d/{name}.fish"] = completion.fish(program)

    share = arguments.output / "share"
    shutil.rmtree(share, ignore_errors=True)
    for name, text in files.items():
        (share / name).parent.mkdir(parents=True, exist_ok=True)
        (share / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()

"""The commands of a program, read from what its `--help` prints."""

import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

# CLI11 starts each explanation in this column: on the next line, if the name reaches it.
HELP_COLUMN = 30
FILE_VALUES = {"FILE", "DRAFT", "EXPORT", "GENESIS", "OUT", "PROOF"}
USAGE = re.compile(r"(?P<names>\S+)(?: (?P<value>.+?))??(?: \.\.\.)?(?P<required> REQUIRED)?"
                   r"(?: Needs: (?P<needs>.+?))?(?: Excludes: (?P<excludes>.+))?")
# An explanation that opens by listing the values, once its asides are left out.
CHOICES = re.compile(r"(?:Wait for )?((?:\w+, )*\w+ or \w+)(?:, .*)?")

Takes = Literal["nothing", "file", "folder", "text"]


@dataclass
class Parameter:
    """An option, or a positional argument, which has one name and no value."""

    names: list[str]
    value: str
    help: str
    notes: list[str]

    @property
    def takes(self) -> Takes:
        if not self.value:
            return "nothing"
        return "folder" if self.value == "DIR" else "file" if self.value in FILE_VALUES else "text"

    @property
    def choices(self) -> list[str]:
        listed = CHOICES.fullmatch(re.sub(r" \(.*?\)", "", self.help))
        return re.split(", | or ", listed[1]) if listed and self.takes == "text" else []


@dataclass
class Command:
    path: list[str]
    summary: str
    usage: str
    positionals: list[Parameter]
    options: list[Parameter]
    examples: list[str]
    subcommands: list["Command"]

    @property
    def name(self) -> str:
        return " ".join(self.path)

    def walk(self) -> Iterator["Command"]:
        yield self
        for subcommand in self.subcommands:
            yield from subcommand.walk()


def rows_of(section: str) -> list[tuple[str, str]]:
    """Each name with its explanation."""
    rows = re.findall(rf"^  (\S.*)(?:\n {{{HELP_COLUMN}}}(.*))?", section, re.M)
    width = HELP_COLUMN - 2
    return [(line, below) if below else (line[:width].strip(), line[width:])
            for line, below in rows]


def parameter_of(usage: str, explanation: str) -> Parameter:
    parts = USAGE.fullmatch(usage)
    if parts is None or not explanation:
        raise ValueError(f"--help has a line that is not a parameter and its meaning: {usage}")
    value, notes = parts["value"] or "", []
    # An `=` before capitals belongs to the value's name, as in NAME=PUBLIC_KEY.
    if given := re.fullmatch(r"([A-Z][^=]*)=([^A-Z].*)", value):
        value = given[1]
        notes.append(f"Default: {given[2]}")
    if bounded := re.fullmatch(r"U?INT:INT in \[(\d+) - (\d+)\]", value):
        value = "N"
        notes.append(f"From {bounded[1]} to {bounded[2]}")
    notes += ["Required"] if parts["required"] else []
    notes += [f"{name.title()} {parts[name]}" for name in ("needs", "excludes") if parts[name]]
    return Parameter(parts["names"].split(","), value, explanation, notes)


def read_command(programs: Path, path: list[str]) -> Command:
    """`path` is the name of a program in `programs`, and then any subcommands."""
    text = subprocess.run([programs / path[0], *path[1:], "--help"], check=True,
                          stdout=subprocess.PIPE, encoding="utf-8").stdout
    head, *rest = re.split(r"^(\w+):\n", text, flags=re.M)
    summary, usage = head.split("\nUsage: ")
    sections = dict(zip(rest[::2], rest[1::2]))
    examples = sections.pop("Example", "") + sections.pop("Examples", "")
    command = Command(
        path=path,
        summary=summary.removesuffix("."),
        usage=usage.strip().removeprefix(" ".join(path)).strip(),
        positionals=[parameter_of(*row) for row in rows_of(sections.pop("Positionals", ""))],
        options=[parameter_of(*row) for row in rows_of(sections.pop("Options"))],
        examples=[line.removeprefix("  ") for line in examples.splitlines() if line],
        subcommands=[read_command(programs, [*path, name])
                     for name, _ in rows_of(sections.pop("Subcommands", ""))])
    if sections:
        raise ValueError(f"`{command.name} --help` has unknown sections: {', '.join(sections)}")
    return command

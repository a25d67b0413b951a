"""A command's man page."""

import re

from commands import Command, Parameter

# What `--help` does not say, for the page of a whole program: terms and meanings, by section.
FURTHER_SECTIONS = {
    "arbiterd": {
        "EXIT STATUS": {
            "0": "Done, or stopped by a signal",
            "1": "The port, the folder or the disk has failed it, or stored data is damaged",
            "2": "Bad flags or settings, or a file that they name cannot be used"},
        "FILES": {
            "/etc/arbiterd/arbiterd.toml": "The service's settings, each explained",
            "/etc/arbiterd/genesis.json": "Its network, which `arbiter genesis` founds",
            "/var/lib/arbiterd": "Its key, signing record and data",
            "/usr/share/arbiterd": "Examples, protos, clients and deployment files"}},
    "arbiter": {
        "EXIT STATUS": {
            "0": "Done. For a file: every request got a decision, admitted or not",
            "1": "The answer is no, as when a single request is denied or a receipt is false",
            "2": "Bad usage or input",
            "3": "No daemon, or it is overloaded, or there was no answer in time"},
        "ENVIRONMENT": {
            "ARBITER_ADDR": "The daemon's address, where none is given",
            "ARBITER_KEY": "The caller's key file, likewise",
            "ARBITER_TLS_CA, ARBITER_TLS_CERT, ARBITER_TLS_KEY": "The TLS files, likewise"}},
}


def page_name(command: Command) -> str:
    return "-".join(command.path)


def roff(text: str) -> str:
    """Text that stays text, and can be pasted into a shell."""
    named = {"\\": r"\e", "-": r"\-", "'": r"\(aq", '"': r"\(dq", "`": r"\(ga", "~": r"\(ti",
             "^": r"\(ha"}
    escaped = "".join(named.get(letter, letter) if letter.isascii() else rf"\[u{ord(letter):04X}]"
                      for letter in text)
    return re.sub(r"^\.", r"\\&.", escaped, flags=re.M)


def prose(text: str) -> str:
    """The same, with what is in backticks in bold."""
    return "".join(rf"\fB{roff(part)}\fP" if position % 2 else roff(part)
                   for position, part in enumerate(text.split("`")))


def entry(parameter: Parameter) -> list[str]:
    term = ", ".join(rf"\fB{roff(name)}\fP" for name in parameter.names)
    value = rf" \fI{roff(parameter.value)}\fP" if parameter.value else ""
    sentences = [f"{prose(line)}." for line in [parameter.help, *parameter.notes]]
    return [".TP", term + value, *sentences]


def man_page(command: Command, version: str) -> str:
    title = page_name(command)
    related = [*("-".join(command.path[:end]) for end in range(len(command.path) - 1, 1, -1)),
               *(name for name in ("arbiter", "arbiterd") if name != title)]
    sections = {
        "NAME": [rf"{roff(title)} \- {prose(command.summary)}"],
        "SYNOPSIS": [rf"\fB{roff(command.name)}\fP {roff(command.usage)}"],
        "COMMANDS": [line for one in command.subcommands for line in (
            ".TP", rf"\fB{roff(one.path[-1])}\fP",
            rf"{prose(one.summary)}. See \fB{roff(page_name(one))}\fP(1).")],
        "ARGUMENTS": [line for one in command.positionals for line in entry(one)],
        "OPTIONS": [line for one in command.options for line in entry(one)],
        **{heading: [line for term, meaning in terms.items()
                     for line in entry(Parameter([term], "", meaning, []))]
           for heading, terms in FURTHER_SECTIONS.get(title, {}).items()},
        "EXAMPLES": [line for one in command.examples for line in (".PP", roff(one))],
        "SEE ALSO": [", ".join(rf"\fB{roff(name)}\fP(1)" for name in related), ".PP",
                     r"The manual starts at \fI/usr/share/doc/arbiterd/README.md\fP."],
    }
    lines = [f'.TH "{title.upper()}" 1 "" "arbiterd {version}" "arbiterd manual"', ".nh", ".ad l"]
    for heading, body in sections.items():
        lines += [f".SH {heading}", *body] if body else []
    return "\n".join(lines) + "\n"

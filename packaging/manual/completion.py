"""A program's completion scripts."""

import re
from shlex import quote
from string import Template

from commands import Command, Parameter, Takes

BASH = Template("""\
_${program}_describe() {
  case $$1 in
$cases
  esac
}

_$program() {
  local path=$program commands flags files folders texts position word
  local -A choices
  local current=$${COMP_WORDS[COMP_CWORD]} previous=$${COMP_WORDS[COMP_CWORD - 1]}
  _${program}_describe "$$path"
  for ((position = 1; position < COMP_CWORD; position++)); do
    word=$${COMP_WORDS[position]}
    if [[ " $$files $$folders $$texts " == *" $$word "* ]]; then
      ((position++))
    elif [[ " $$commands " == *" $$word "* ]]; then
      path+=" $$word"
      _${program}_describe "$$path"
    fi
  done
  local wanted=(-f)
  if [[ " $$texts " == *" $$previous "* ]]; then
    wanted=(-W "$${choices[$$previous]}")
  elif [[ " $$folders " == *" $$previous "* ]]; then
    wanted=(-d)
  elif [[ " $$files " == *" $$previous "* ]]; then
    wanted=(-f)
  elif [[ $$current == -* ]]; then
    wanted=(-W "$$flags $$files $$folders $$texts")
  elif [[ -n $$commands ]]; then
    wanted=(-W "$$commands")
  fi
  [[ $${wanted[0]} == -W ]] || compopt -o filenames 2>/dev/null
  mapfile -t COMPREPLY < <(compgen "$${wanted[@]}" -- "$$current")
}

complete -F _$program $program
""")

FISH = Template("""\
function __${program}_is_at
    set -l path $program
    for word in (commandline -opc)[2..]
        contains -- "$$path $$word" $paths; and set path "$$path $$word"
    end
    test "$$path" = "$$argv"
end

$rules
""")


def bash(program: Command) -> str:
    kinds: dict[str, Takes] = {"flags": "nothing", "files": "file", "folders": "folder",
                               "texts": "text"}
    cases = []
    for command in program.walk():
        lists = {"commands": [one.path[-1] for one in command.subcommands]}
        for variable, takes in kinds.items():
            lists[variable] = [name for option in command.options if option.takes == takes
                               for name in option.names]
        settings = " ".join(f"{name}={quote(' '.join(words))}" for name, words in lists.items())
        choices = " ".join(f"[{name}]={quote(' '.join(option.choices))}"
                           for option in command.options if option.choices for name in option.names)
        cases.append(f"    {quote(command.name)}) {settings} choices=({choices}) ;;")
    return BASH.substitute(program=program.name, cases="\n".join(cases))


def zsh_options(option: Parameter) -> list[str]:
    meaning, value = (re.sub(r"[][:\\]", r"\\\g<0>", text) for text in (option.help, option.value))
    choices = f"({' '.join(option.choices)})" if option.choices else " "
    action = {"nothing": "", "file": f":{value}:_files", "folder": f":{value}:_files -/",
              "text": f":{value}:{choices}"}[option.takes]
    return [f"*{name}[{meaning}]{action}" for name in option.names]


def zsh_function(command: Command) -> str:
    name = "_" + "_".join(command.path)
    specifications = [line for option in command.options for line in zsh_options(option)]
    if command.subcommands:
        specifications += [":command:->command", "*::argument:->argument"]
    elif command.positionals:
        specifications.append("*:argument:_files")
    arguments = " \\\n    ".join(map(quote, specifications))
    if not command.subcommands:
        return f"{name}() {{\n  _arguments {arguments}\n}}\n"
    choices = " ".join(quote(f"{one.path[-1]}:{one.summary}") for one in command.subcommands)
    return f"""{name}() {{
  local curcontext=$curcontext state state_descr line
  local -a choices=({choices})
  _arguments -C {arguments} && return
  case $state in
    command) _describe command choices ;;
    argument) (($+functions[{name}_$words[1]])) && {name}_$words[1] ;;
  esac
}}
"""


def zsh(program: Command) -> str:
    functions = "\n".join(map(zsh_function, program.walk()))
    return f'#compdef {program.name}\n\n{functions}\n_{program.name} "$@"\n'


def fish_word(text: str) -> str:
    return "'" + re.sub(r"['\\]", r"\\\g<0>", text) + "'"


def fish(program: Command) -> str:
    values = {"nothing": "", "file": " -rF", "folder": " -xa '(__fish_complete_directories)'",
              "text": " -x"}
    rules = []
    for command in program.walk():
        start = f"complete -c {program.name} -n '__{program.name}_is_at {command.name}'"
        for one in command.subcommands:
            rules.append(f"{start} -fa {one.path[-1]} -d {fish_word(one.summary)}")
        for option in command.options:
            names = " ".join(f"-l {name[2:]}" if name.startswith("--") else f"-s {name[1:]}"
                             for name in option.names)
            choices = f" -a {fish_word(' '.join(option.choices))}" if option.choices else ""
            rules.append(
                f"{start} {names}{values[option.takes]}{choices} -d {fish_word(option.help)}")
    return FISH.substitute(program=program.name, rules="\n".join(rules),
                           paths=" ".join(fish_word(one.name) for one in program.walk()))

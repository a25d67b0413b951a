"""The .deb and `cmake --install`, made from the existing build and used outside the checkout."""

import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from cluster import Server
from installed import UNIT, moved, unit_settings
from programs import BIN, PATIENCE_S, ROOT

BUILD = BIN.parent
# Types a line into an interactive zsh, presses Tab, and prints what is offered.
ZSH_DRIVER = r"""
zmodload zsh/zpty
zpty shell zsh -fi
zpty -w shell "fpath=($1 \$fpath); autoload compinit; compinit -Du; bindkey -e
compadd() { [[ \${@[1,(i)(-|--)]} == *-[OAD]\ * ]] && { builtin compadd \"\$@\"; return }
  local -a found; builtin compadd -O found \"\$@\"; print -l '' \${found/#/offer:} }
finish() { print; print the\ end }; comppostfuncs=(finish)"
zpty -wn shell "$2"$'\t'
zpty -r shell screen '*the end*'
zpty -d shell
print -r -- $screen | sed -n 's/^offer://p'
"""


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=3 * PATIENCE_S,
                          **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_as_documented(heading, root):
    """The first commands under a heading of the docs, but for those that need systemd."""
    page = (ROOT / "docs/install.md").read_text()
    script = re.search(rf"^## {heading}\n.*?^```bash\n(.*?)^```", page, re.M | re.S)[1]
    script = re.sub(r"sudo systemctl .*|sudo (-u arbiterd )?", "", script)
    return call("bash", "-euo", "pipefail", "-c", moved(script, root))


def test_the_service_does_the_main_job_as_the_docs_set_it_up(root, site, monkeypatch):
    unit = unit_settings(root)
    condition = Path(unit["ConditionPathExists"])
    assert not condition.exists()
    state = root / "var/lib" / unit["StateDirectory"]
    state.mkdir(parents=True)
    run_as_documented("As a service", root)
    assert condition.exists()

    service = site.own(Server("service", f"127.0.0.1:{site.ports.take()}"))
    settings = root / "etc/arbiterd/arbiterd.toml"
    text = moved(settings.read_text(), root)
    settings.write_text(text.replace("127.0.0.1:7420", service.address))
    service.spawn(*shlex.split(unit["ExecStart"]), cwd="/")
    service.wait_for_log("listening on")
    call(*shlex.split(unit["ExecReload"]), env={"MAINPID": str(service.process.pid)})
    monkeypatch.setenv("ARBITER_ADDR", service.address)
    run_as_documented("The first receipt", root)
    assert json.loads(Path("receipts.jsonl").read_text())["admitted"]
    assert (state / "data/db").is_dir()

    examples = root / "usr/share/arbiterd/examples"
    call("arbiter", "fork", "--dir", "forked", "--reason", "RULE_UPGRADE",
         "--rules", examples / "reputation.kappa")
    assert Path("forked/genesis.json").exists()
    call("koto_lint", examples / "exchange.ko")
    call("koto_compile", examples / "exchange.ko", "-o", "exchange.to")
    assert "hajimari" in call("arbiter", "koto", "disasm", "exchange.to")
    call("protoc", f"-I{root}/usr/share/arbiterd/proto", "--python_out=.",
         "arbiter/v1/arbiter.proto")
    assert (root / "usr/share/doc/arbiterd/docs/../config/genesis-draft.json").exists()


def test_the_package_depends_on_each_library_that_it_loads(root):
    depends = re.search(r"^Depends: (.*)", (root / "DEBIAN/control").read_text(), re.M)[1]
    names = {one.split()[0] for one in depends.split(", ")}
    installed = call("dpkg-query", "--show", "--showformat=${binary:Package} ${Provides}\n")
    files = call("dpkg-query", "--listfiles", *(
        line.split()[0] for line in installed.splitlines() if names & set(re.split("[ ,:]", line))))
    needed = re.findall(r"NEEDED +(\S+)", call("objdump", "-p", *(root / "usr/bin").iterdir()))
    assert "libc.so.6" in needed
    assert set(needed) <= {Path(name).name for name in files.splitlines()}


def test_the_unit_is_valid_and_confined(root):
    copy = Path("arbiterd.service").absolute()
    copy.write_text(moved((root / UNIT).read_text(), root))
    # With the last flag, a warning about this unit fails too.
    call("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", copy)
    call("systemd-analyze", "security", "--offline=true", "--threshold=15", copy)


def test_no_script_of_the_package_starts_the_service_or_deletes_anything(root, workplace):
    """They find only stand-ins on PATH, which note the call. Any other command would fail."""
    stand_ins = workplace / "stand-ins"
    stand_ins.mkdir()
    for name in "getent adduser install systemctl deb-systemd-helper deb-systemd-invoke".split():
        (stand_ins / name).write_text(f'#!/bin/sh\necho {name} "$@" >>calls\n[ {name} != getent ]')
        (stand_ins / name).chmod(0o755)
    (root / "run/systemd/system").mkdir(parents=True)

    def calls_of(script, *arguments):
        Path("calls").write_text("")
        done = subprocess.run([root / "DEBIAN" / script, *arguments], capture_output=True,
                              env={"PATH": str(stand_ins), "DPKG_ROOT": str(root)})
        assert (done.returncode, done.stderr) == (0, b"")
        return Path("calls").read_text()

    first = calls_of("postinst", "configure", "")
    assert "adduser" in first and "install -d -m 0700 -o arbiterd" in first
    assert not re.search("start|enable", first)
    (root / "var/lib/arbiterd").mkdir(parents=True)
    assert calls_of("prerm", "upgrade", "0.2.0") == ""
    upgrade = calls_of("postinst", "configure", "0.1.0")
    assert "try-restart" in upgrade and "install" not in upgrade
    assert calls_of("prerm", "remove") == "deb-systemd-invoke stop arbiterd.service\n"
    assert calls_of("postrm", "remove") == "systemctl --system daemon-reload\n"
    assert calls_of("postrm", "purge") == "deb-systemd-helper purge arbiterd.service\n"
    assert (root / "DEBIAN/conffiles").read_text() == "/etc/arbiterd/arbiterd.toml\n"


def test_each_program_and_command_has_a_man_page_with_its_options(root):
    pages = root / "usr/share/man/man1"
    for program in (root / "usr/bin").iterdir():
        assert (pages / f"{program.name}.1.gz").exists()
    for words in ["arbiterd"], ["arbiter"], ["koto_compile"], ["arbiter", "contract", "call"]:
        shown = subprocess.run(
            ["man", "--warnings", "--local-file", pages / f"{'-'.join(words)}.1.gz"],
            capture_output=True, encoding="utf-8", env=os.environ | {"LC_ALL": "C.UTF-8"})
        assert (shown.returncode, shown.stderr) == (0, "")
        options = set(re.findall(r"--[a-z-]+", call(*words, "--help")))
        assert options == set(re.findall(r"--[a-z-]+", shown.stdout))
        for name in re.findall(r"(\S+)\(1\)", shown.stdout):
            assert (pages / f"{name.lower()}.1.gz").exists()


def test_the_installed_manual_has_no_dead_link(root):
    (root / "usr/share/common-licenses").symlink_to("/usr/share/common-licenses")
    manual = root / "usr/share/doc/arbiterd"
    links = [page.parent / path for page in [manual / "README.md", *manual.glob("docs/*.md")]
             for path in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text())]
    assert len(links) > 100 and [link for link in links if not link.exists()] == []


def offers(shell, share, line):
    program = line.split()[0]
    if shell == "bash":
        return call("bash", "-c", f'''source "$1"; COMP_WORDS=($2); COMP_CWORD=$3; _{program}
                    printf '%s\\n' "${{COMPREPLY[@]}}"''', "bash",
                    share / "bash-completion/completions" / program, line, str(line.count(" ")))
    if shell == "fish":
        return re.sub(r"\t.*", "", call(
            "fish", "--no-config", "-c", "source $argv[1]; complete -C $argv[2]",
            share / "fish/vendor_completions.d" / f"{program}.fish", line,
            env=os.environ | {"HOME": str(share)}))
    return call("zsh", "-fc", ZSH_DRIVER, "zsh", share / "zsh/vendor-completions", line)


@pytest.mark.parametrize("shell", ["bash", "fish", "zsh"])
def test_the_shell_completes_commands_options_and_files(shell, root):
    Path("limits.kappa").touch()
    for line, expected in {
        "arbiter propos": {"proposal", "propose"},
        "arbiter --timeout 5 rules ha": {"hash"},
        "arbiter contract call --read": {"--read-only"},
        "arbiter admit --read": set(),
        "arbiter rules check lim": {"limits.kappa"},
        "arbiter admit --id lim": set(),
        "arbiter admit --finality QU": {"QUORUM"},
        "arbiter export --format js": {"jsonl"},
        "arbiterd --dev --rules lim": {"limits.kappa"},
        "koto_compile --expl": {"--explain"},
    }.items():
        assert set(offers(shell, root / "usr/share", line).split()) == expected, line


def test_a_project_embeds_the_installed_engine(workplace):
    call("cmake", "--install", BUILD, "--component", "engine", "--prefix", "first")
    Path("first").rename("moved")
    for file in Path("moved").rglob("*.cmake"):
        assert str(ROOT) not in file.read_text()
    shutil.copytree(ROOT / "examples/embed", "project")
    # Every folder's libraries must be found, and not only κ's.
    with open("project/CMakeLists.txt", "a") as project:
        project.write("target_link_libraries(seats PRIVATE arbiterd::engine)\n")
    toolchain = re.findall(r"^CMAKE_CXX_(?:COMPILER|FLAGS):.*",
                           (BUILD / "CMakeCache.txt").read_text(), re.M)
    call("cmake", "-S", "project", "-B", "built", "-G", "Ninja",
         f"-DCMAKE_PREFIX_PATH={workplace}/moved", *(f"-D{line}" for line in toolchain))
    call("cmake", "--build", "built")
    assert call("built/seats", *(json.dumps({"seats": n}) for n in (3, 3, 2))).splitlines() == [
        "admitted", "denied: there are not that many seats", "admitted"]
    shutil.rmtree("moved")

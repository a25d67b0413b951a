"""What changes when the programs under test were built with a sanitizer."""

import json
import os
import re
import signal
import subprocess

from programs import BIN, PATIENCE_S, ROOT

SANITIZER = os.environ.get("ARBITERD_SANITIZED")
REPORTS = "ARBITERD_TEST_REPORTS"
PRESETS = {"address": "sanitize", "thread": "thread"}
RAW_FRAME = re.compile(r"<null> <null> \(([\w-]+)\+(0x[0-9a-f]+)\).*")


def preset(kind):
    """The part of CMakePresets.json that is of this kind and for this sanitizer."""
    presets = json.loads((ROOT / "CMakePresets.json").read_text())[f"{kind}Presets"]
    return next(one for one in presets if one["name"] == PRESETS[SANITIZER])


def with_source_lines(report):
    """Names the frames that lie in our programs."""
    frames = sorted({frame for frame in RAW_FRAME.findall(report) if (BIN / frame[0]).exists()})
    if not frames:
        return report
    answers = subprocess.run(
        ["llvm-symbolizer", "--pretty-print"], cwd=BIN, capture_output=True,
        input="".join(f"{program} {offset}\n" for program, offset in frames), text=True,
        check=True).stdout
    names = dict(zip(frames, answers.split("\n\n")))
    return RAW_FRAME.sub(lambda frame: names.get(frame.groups(), frame[0]), report)


def without_suppressed(text):
    """Drops the races in which either access lies within a suppressed function."""
    rules = (ROOT / "tests/thread_sanitizer.supp").read_text()
    functions = re.findall(r"^race:(.*::.*)", rules, re.M)

    def judged(report):
        accesses = "".join(report[0].split("\n\n")[:2])
        return "" if any(function in accesses for function in functions) else report[0]

    rest = re.sub(r"=+\nWARNING: ThreadSanitizer: data race.*?\n=+\n", judged, text, flags=re.S)
    return re.sub(r"ThreadSanitizer: reported \d+ warnings\n", "", rest).strip()


class Reports:
    """Programs write their reports to a folder, so none hangs on an exit status or a pipe."""

    def __init__(self, folder):
        self.folder = folder

    def environment(self):
        """The options of the unit tests, with this folder."""
        options = {name: f"{value.replace('${sourceDir}', str(ROOT))}:log_path={self.folder}/pid"
                   for name, value in preset("test")["environment"].items()}
        if SANITIZER == "thread":
            # It would look names up before it writes, and a kill in those seconds would lose all.
            # So `take` applies the suppressions that name a function, and alone decides.
            options["TSAN_OPTIONS"] += ":symbolize=0:exitcode=0"
        return options | {REPORTS: str(self.folder)}

    def take(self):
        """All that is new, as one text."""
        texts = []
        for path in sorted(self.folder.iterdir()):
            texts.append(path.read_text(errors="replace"))
            path.unlink()
        return without_suppressed(with_source_lines("\n".join(texts)))


def stop_for_leaks(processes):
    """Lets each daemon end by itself, since only then are its leaks looked for."""
    if not SANITIZER:
        return
    for process in processes:
        process.send_signal(signal.SIGCONT)
        process.terminate()
    try:
        for process in processes:
            process.wait(PATIENCE_S)
    finally:
        for process in processes:
            process.kill()

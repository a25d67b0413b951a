"""What changes when the programs under test were built with a sanitizer."""

import json
import os
import re
import signal
import subprocess

from programs import BIN, PATIENCE_S, ROOT

SANITIZER = os.environ.get("ARBITERD_SANITIZED")
PRESETS = {"address": "sanitize", "thread": "thread"}
RAW_FRAME = re.compile(r"<null> <null> \(([\w-]+)\+(0x[0-9a-f]+)\).*")


def preset(kind):
    """The part of CMakePresets.json that is of this kind and for this sanitizer."""
    presets = json.loads((ROOT / "CMakePresets.json").read_text())[f"{kind}Presets"]
    return next(one for one in presets if one["name"] == PRESETS[SANITIZER])


def with_source_lines(report):
    def name(frame):
        if not (BIN / frame[1]).exists():
            return frame[0]
        return subprocess.run(
            ["llvm-symbolizer", "--pretty-print", f"--obj={BIN / frame[1]}", frame[2]],
            capture_output=True, text=True, check=True).stdout.strip()

    return RAW_FRAME.sub(name, report)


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
            options["TSAN_OPTIONS"] += ":symbolize=0"
        return options

    def take(self):
        """All that is new, as one text."""
        texts = []
        for path in sorted(self.folder.iterdir()):
            texts.append(with_source_lines(path.read_text(errors="replace")))
            path.unlink()
        return "\n".join(texts)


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

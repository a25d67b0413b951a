"""The figures of docs/limits.md, and the cases that claim them."""

import dataclasses
import math
import re
from typing import Callable, Optional

from programs import ROOT

UNITS = {"KiB": 1 << 10, "MiB": 1 << 20, "GiB": 1 << 30}
# As the size of a file: a stream that never ends.
ENDLESS = math.inf


@dataclasses.dataclass(frozen=True)
class Figure:
    area: str
    what: str
    position: int  # Among the figures of its row.
    value: int
    text: str

    def is_named_in(self, message):
        """A line or column with the same number does not count."""
        figure = rf"\b({self.value}|{self.text.replace(',', '')})\b"
        lead = r"\b(limit|most|than|over|to|have|nest|takes|passe[sd]|after|use|within|max_cycles)"
        return any(re.search(wording, message) for wording in (
            rf"{lead}[a-zA-Z'` ,]{{1,32}}{figure}",
            rf"(\d\.\.|vs\. |limits are (\d+ and )?){figure}",
            rf"{figure}[a-zA-Z' ]+, which is the limit"))


def read_figures():
    rows = re.findall(r"^\|(.*)\|$", (ROOT / "docs" / "limits.md").read_text(), re.M)[2:]
    figures, area = [], None
    for row in rows:
        cells = [re.sub(r"\[(.*?)\]\(.*?\)", r"\1", cell).strip() for cell in row.split("|")]
        named_area, what, limit, _setting, _past_it = cells
        area = named_area or area
        found = list(re.finditer(r"(\d+(?:,\d{3})*)(?: ([KMG]iB))?", limit))
        assert found, f"this row has no figure: {row}"
        figures += [Figure(area, what, position, int(it[1].replace(",", "")) * UNITS.get(it[2], 1),
                           it[0]) for position, it in enumerate(found)]
    return figures


FIGURES = read_figures()
CASES = []
TESTED_ELSEWHERE = {}


def figure(area, what, position=0):
    """`what` is the row's second cell, or a start that no other in the area has."""
    rows = [it for it in FIGURES if it.area == area and it.position == position]
    found = ([it for it in rows if it.what == what]
             or [it for it in rows if it.what.startswith(what)])
    assert len(found) == 1, f"docs/limits.md has {len(found)} of {area}: {what}, figure {position}"
    return found[0]


@dataclasses.dataclass
class Case:
    figure: Figure
    attempt: Callable  # (lab, size) -> Outcome, called with rising sizes.
    name: str
    # The sizes far past the limit: by default 100 times it, and less where another comes first.
    far: Optional[tuple] = None
    # How far off the attempt's own reckoning of its size may be.
    slack: int = 0
    # What an attempt at the limit is refused for instead, where no valid one can be made.
    next_fault: Optional[str] = None
    # The message, where passing the limit is no refusal that could name it.
    says: Optional[str] = None

    def sizes_past(self):
        limit = self.figure.value
        return limit + self.slack + 1, *([100 * limit] if self.far is None else self.far)


def case(area, what, position=0, each=None, **options):
    """Registers the function as a case; with `each`, as one for each of those last arguments."""
    def register(attempt):
        claimed = figure(area, what, position)
        name = f"{attempt.__module__.split('.')[-1]}.{attempt.__name__}"
        if each is None:
            CASES.append(Case(claimed, attempt, name, **options))
        for one in each or ():
            CASES.append(Case(claimed, lambda lab, size, one=one: attempt(lab, size, one),
                              f"{name}-{one}", **options))
        return attempt

    return register


def file_case(area, what, position=0, **options):
    """A case on a file's size, with a sparse giant and an endless stream."""
    return case(area, what, position, far=(100 * figure(area, what, position).value, ENDLESS),
                **options)


def elsewhere(area, what, test, positions=(0,)):
    """`test` is FILE::NAME, from tests/."""
    for position in positions:
        TESTED_ELSEWHERE[figure(area, what, position)] = test

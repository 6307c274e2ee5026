"""One search of a joint sizing, for one layout under one kind of controller, and what it finds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, Protocol

from pyhess.scenario.criteria import Criteria
from pyhess.scenario.design import Design
from pyhess.studies.size.joint.correction import Correction
from pyhess.studies.size.joint.judging import Candidate, Case
from pyhess.studies.size.joint.space import Space

# `glance` only estimates what a space is worth. `explore` searches all of it, `polish` comes close to the optimum near
# its starts, and `follow` tracks that through a change. `sketch` follows too, and need not end within the limits.
# `place` finds, with little work, a design that meets them in a space that is far from winning.
Depth = Literal["glance", "explore", "polish", "follow", "sketch", "place"]


@dataclass(frozen=True)
class Calibration:
    """What a search has learnt of the reduced plant. The next one nearby starts from it."""

    corrections: Mapping[str, Correction] = field(default_factory=dict)  # of its fine steps, by the name of a case
    level: int = 0  # of fidelity
    doubt: int = 0  # how often the FMU has shown smaller stores than its fine steps
    coarse_doubt: int = 0  # and those than its coarse ones


@dataclass(frozen=True)
class Problem:
    cases: tuple[Case, ...]
    criteria: Criteria
    space: Space
    depth: Depth
    starts: tuple[Design, ...] = ()
    calibration: Calibration = Calibration()
    rival: float | None = None  # the best score of any other space. One that stays far from it is given up early

    def behind(self, found: Candidate) -> float:
        return 0.0 if self.rival is None else found.score - self.rival


@dataclass(frozen=True)
class Answer:
    best: Candidate  # proven if it meets the demands, unless this was a glance
    proven: Sequence[Candidate] = ()
    calibration: Calibration = Calibration()
    hope: float | None = None  # the score of an estimate that the FMU did not confirm


class Solver(Protocol):
    @property
    def can_glance(self) -> bool: ...

    def solve(self, problems: Sequence[Problem], title: str) -> list[Answer]: ...

    def prove(self, cases: tuple[Case, ...], criteria: Criteria, found: Sequence[Candidate]) -> list[Candidate]:
        """The same orders on these cases."""

"""The runs of a sizing's winner that its result is made of."""

from dataclasses import replace

from pyhess.progress import Report
from pyhess.simulation.runner import assessed
from pyhess.studies.size.common import Solution, without_idle_limits
from pyhess.studies.size.proof import prove
from pyhess.units import Sink


def with_result(found: Solution, report: Report, also: Sink | None = None) -> Solution:
    """Run with new stores and with worn ones. `also` gets every step of the first run."""
    plant = without_idle_limits(found.plant)
    result, new = assessed(plant, None, report, also)
    report("Confirming at the end of life")
    return replace(found, plant=plant, result=result, proofs=[prove(plant, new)])

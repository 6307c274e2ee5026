"""The runs of a sizing's winner that its result is made of."""

from dataclasses import replace

from pyhess.progress import Report
from pyhess.simulation.runner import assessed
from pyhess.studies.search.proof import prove
from pyhess.studies.size.common import Solution, without_idle_limits


def with_result(found: Solution, report: Report) -> Solution:
    """Run with new stores and with worn ones."""
    plant = without_idle_limits(found.plant)
    result, new = assessed(plant, None, report)
    report("Confirming at the end of life")
    return replace(found, plant=plant, result=result, proof=prove(plant, new))

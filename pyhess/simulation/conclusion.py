"""Judge a run's figures, and say what made them."""

from collections.abc import Mapping
from typing import Any

from pyhess import __version__
from pyhess.analysis.limits import Check, check_limits, verdict
from pyhess.analysis.verdict import missed_limits, passed
from pyhess.control.design import Design
from pyhess.findings import info, notes_of, ordered
from pyhess.fmu.build import Fmu
from pyhess.folder import FORMAT_VERSION
from pyhess.result import Result
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation import flicker
from pyhess.simulation.assessment import Assessment
from pyhess.simulation.recorder import Recorder


def checks_of(scenario: Scenario, metrics: Mapping[str, Any]) -> tuple[Check, ...]:
    limits = scenario.limits.model_dump(exclude_none=True)
    if not scenario.battery.enabled:  # as in a variant without one, which this limit cannot fault
        limits.pop("battery_rms_current_a", None)
    return check_limits(limits, metrics, () if metrics.get("flicker_valid") else flicker.METRICS)


def conclude(scenario: Scenario, fmu: Fmu, design: Design | None, recorder: Recorder, found: Assessment) -> Result:
    checks = checks_of(scenario, found.metrics)
    thinned = [info("series_thinned", note) for note in recorder.notes()]
    findings = ordered([*found.findings, *missed_limits(checks), *thinned])
    provenance = {
        "pyhess_version": __version__,
        "compiler_version": fmu.compiler_version,
        "fmu_digest": fmu.digest,
        "custom_controller": design.users_class if design else None,
        "notes": notes_of(findings),
    }
    outcomes = {"feasible": found.metrics["feasible"], "limits_met": verdict(checks)}
    header = {
        "format_version": FORMAT_VERSION,
        "passed": passed(outcomes),
        **outcomes,
        "duration_s": round(recorder.steps * scenario.simulation.step_s, 9),
        "step_s": scenario.simulation.step_s,
    }
    resolved = load(scenario, {"simulation.compiler": fmu.compiler, "provenance": provenance})
    return Result(resolved, header | found.metrics, recorder.table(), checks, notes_of(findings), findings=findings)

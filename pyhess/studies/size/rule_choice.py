"""For each size of supercapacitor and each duty, the linear rule that meets the flicker limit and loses least."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyhess.plants import AnyPlant
from pyhess.progress import Report
from pyhess.scenario.design import rounded
from pyhess.studies.search.proof import CLEARANCE
from pyhess.studies.size import rule
from pyhess.studies.size.rule_model import RuleModel
from pyhess.units import JOULES_PER_KWH, Floats

_SIZES = 400
_SIZE_SPAN = 30.0  # from the least that holds the rule's window


@dataclass(frozen=True)
class Rules:
    """Each list has an entry for each duty. A size is its place in `sizes_kwh`."""

    models: list[RuleModel]
    curves: list[tuple[Floats, Floats]]  # the pairs of alpha and tau that just meet the limit
    choices: list[NDArray[np.intp]]  # among those, for each size
    sizes_kwh: Floats
    losses_w: Floats  # of each size, over the year
    source_max_w: float
    worn_swing_w: float  # the source's range of power, over the share of its capacitance that a worn-out store has
    tau_factor: float

    @property
    def by_roughness(self) -> list[int]:
        return sorted(range(len(self.models)), key=lambda number: -self.models[number].raw_plt)

    @property
    def roughest(self) -> int:
        return self.by_roughness[0]

    def tunings(self, size: int) -> list[dict[str, float]]:
        most_kw = rounded(self.source_max_w / 1e3, 9)
        return [
            {"alpha": rounded(alpha), "tau_s": rounded(tau_s * self.tau_factor), "source_max_kw": most_kw}
            for alpha, tau_s in self._chosen(size)
        ]

    def needed_kwh(self, size: int) -> float:
        """For the widest window of its rules."""
        return max(alpha * tau_s for alpha, tau_s in self._chosen(size)) * self.worn_swing_w / JOULES_PER_KWH

    def _chosen(self, size: int) -> list[tuple[float, float]]:
        return [
            (float(alphas[choice[size]]), float(taus_s[choice[size]]))
            for (alphas, taus_s), choice in zip(self.curves, self.choices, strict=True)
        ]


def rules_for(plant: AnyPlant, limit: float, report: Report) -> Rules | None:
    """None if every duty meets the limit without storage."""
    scenario, duties = plant.scenario, plant.inputs.each_duty
    controller, store, law = rule.check(scenario), scenario.supercapacitor, plant.banks["supercapacitor"].law
    source_max_w = plant.outline.net_max_w if controller.source_max_kw is None else controller.source_max_kw * 1e3
    swing_w, aim = source_max_w - plant.outline.net_min_w, limit * (1 - CLEARANCE)
    models, curves = [RuleModel(duty.inputs, scenario.grid) for duty in duties], []
    if all(model.raw_plt <= limit for model in models):
        return None
    for number, model in enumerate(models):
        report("Finding the rules that meet the limit", number / len(models))
        if (curve := model.curve(aim) if model.raw_plt > aim else (np.zeros(1), np.ones(1))) is None:
            raise rule.unreachable(model, 1.0, limit, swing_w)
        curves.append(curve)

    # The rule reads the voltage, so its time constant shrinks with the capacitance. It is set for the end of life.
    health, rc_s = rule.end_health(plant), law.resistance_ohm * law.capacitance_f if law else 0.0
    usable_j = health * (store.soc_max - store.soc_min) * JOULES_PER_KWH
    least_kwh = 1.02 * max(float((alphas * taus_s).min()) for alphas, taus_s in curves) * swing_w / usable_j
    sizes_kwh = least_kwh * np.geomspace(1, _SIZE_SPAN, _SIZES)
    tops_j, choices, losses_w = sizes_kwh * store.soc_max * JOULES_PER_KWH, [], np.zeros(_SIZES)
    for duty, model, (alphas, taus_s) in zip(duties, models, curves, strict=True):
        each_w = np.array(
            [model.losses_w(a, t / health, source_max_w, tops_j, rc_s) for a, t in zip(alphas, taus_s, strict=True)]
        )
        each_w[np.outer(alphas * taus_s * swing_w, 1 / sizes_kwh) > usable_j] = np.inf
        choices.append(each_w.argmin(axis=0))
        losses_w += duty.share * each_w.min(axis=0)
    tau_factor = controller.capacity_share / health
    return Rules(models, curves, choices, sizes_kwh, losses_w, source_max_w, swing_w / health, tau_factor)

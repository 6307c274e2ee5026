"""Make a cheap estimate of a design agree with a truer one, so that it can be trusted nearby."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pyhess.analysis.metrics import DAY_MEAN, SETTLED, limit_of, store_of
from pyhess.scenario.limits import Limits
from pyhess.simulation.assessment import Assessment
from pyhess.studies.size.proof import Proof
from pyhess.units import KELVIN_AT_0_C

_SHORT_OF_IDEAL = 1e-4  # so that a share of 1 still has a distance from it
_OF_RUN = "life_years", "cell_loss_kwh", "converter_loss_kwh", "peak_w"
_FURTHEST = 50.0  # a ratio beyond this, or its inverse, says nothing of designs nearby


def is_absolute(key: str, limits: Limits) -> bool:
    """Whether a limit allows no fault at all. Designs that meet it then look alike, so no ratio can correct it."""
    if key == "unserved_share":
        return not limits.unserved_share
    return key in limits.given and limits.given[key] == limit_of(key).ideal


def is_extreme(key: str, limits: Limits) -> bool:
    return (key in limits.given and limit_of(key).is_extreme) or is_absolute(key, limits)


@dataclass(frozen=True)
class Correction:
    ratios: Mapping[str, float] = field(default_factory=dict)  # by metric, or by a store's `rise` and `load`
    money: float = 0.0  # what is then still missing of the cost

    def applied(self, proof: Proof) -> Proof:
        if not self.ratios:
            return proof
        new = self._scaled(proof.new, proof)
        return Proof(proof.banks, new, new if proof.worn is proof.new else self._scaled(proof.worn, proof))

    def _scaled(self, run: Assessment, proof: Proof) -> Assessment:
        metrics, stress = dict(run.metrics), dict(run.stress)
        for key, ratio in self.ratios.items():
            for name in (key, key + SETTLED):
                if metrics.get(name) is not None:
                    metrics[name] = (origin := _origin(key, proof)) + ratio * (metrics[name] - origin)
        for name, bank in proof.banks.items():
            rise_k = (stress[name].hottest_k - bank.ambient_k) * self.ratios.get(f"{name}_rise", 1.0)
            load = stress[name].load * self.ratios.get(f"{name}_load", 1.0)
            stress[name] = stress[name]._replace(hottest_k=bank.ambient_k + rise_k, load=load)
        return replace(run, metrics=metrics, stress=stress)


def ratios_of(truth: Proof, estimate: Proof, limits: Limits) -> dict[str, float]:
    stretch = truth.new.metrics["duration_s"] / estimate.new.metrics["duration_s"]
    true, guessed = _figures(truth, limits), _figures(estimate, limits)
    found = {key: true[key] / guessed[key] for key in true.keys() & guessed.keys() if true[key] * guessed[key] > 0}
    found = {key: ratio / stretch if key.endswith("_kwh") else ratio for key, ratio in sorted(found.items())}
    return {key: ratio for key, ratio in found.items() if 1 / _FURTHEST < ratio < _FURTHEST}


def _figures(proof: Proof, limits: Limits) -> dict[str, float]:
    """Each from its origin."""
    metrics, worst = proof.new.metrics, dict[str, float]()
    for check in proof.limits(limits):
        if check.worst is not None and not is_absolute(key := check.metric.removesuffix(DAY_MEAN), limits):
            worst[key] = (min if check.is_minimum else max)(worst.get(key, check.worst), check.worst)
    found = {key: value - _origin(key, proof) for key, value in worst.items()}
    found |= {"curtailed_kwh": metrics.get("curtailed_kwh", 0.0)}
    for name, bank in proof.banks.items():
        stress = proof.new.stress[name].worse(proof.worn.stress[name])
        found |= {f"{name}_rise": stress.hottest_k - bank.ambient_k, f"{name}_load": stress.load}
        found |= {f"{name}_{key}": metrics.get(f"{name}_{key}") or 0.0 for key in _OF_RUN}
    return found


def _origin(key: str, proof: Proof) -> float:
    if key.endswith("_c"):
        return proof.banks[store_of(key) or ""].ambient_k - KELVIN_AT_0_C
    return limit_of(key).ideal * (1 + _SHORT_OF_IDEAL)

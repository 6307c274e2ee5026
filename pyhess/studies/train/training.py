"""Search the policy on surrogates of a record, and set it against the classical controllers on a part held out."""

import math
from dataclasses import dataclass, replace

from pyhess.control.trained import Settings
from pyhess.errors import InputError
from pyhess.plants import AnyPlant
from pyhess.plants.stand_in import built_like, stand_in
from pyhess.progress import Report, silent
from pyhess.scenario.design import Design
from pyhess.scenario.schema import Scenario
from pyhess.studies.reduced.fidelity import fidelities
from pyhess.studies.reduced.plant import BILL, can_estimate
from pyhess.studies.search.correcting import Search
from pyhess.studies.search.excerpts import first_excerpt, is_long
from pyhess.studies.search.exploring import explored
from pyhess.studies.search.goal import Goal
from pyhess.studies.search.model import Model
from pyhess.studies.search.outcome import Case, Demands, Outcome, best_of
from pyhess.studies.search.proof import Margin, Proof
from pyhess.studies.search.runners import Estimate, new_and_worn
from pyhess.studies.search.space import Space, of_tuning
from pyhess.studies.train.surrogates import sample

CLASSICAL = "frequency_split", "moving_average", "eles", "ramp_limit", "linear_rule", "peak_shaving"
_FEWEST_STEPS = 100
_SEEN = 2 / 3  # of the record. The rest is held out
_TRIES = 3  # times those of a tuning, for each key of the policy
_TIE = 0.03  # 1 % of the cost, or else of the losses, counts as so many per cent of the objective
_PRICE_OF_MISS = 1.0  # likewise, for missing a limit on the part that was held out


@dataclass(frozen=True)
class _Aim(Goal):
    def value(self, proof: Proof, scenario: Scenario) -> float | None:
        """The cost decides where the objective does not."""
        own = super().value(proof, scenario)
        if own is None or self.metric == "cost":
            return own
        is_priced = all(scenario.cell_prices.get(name) for name in proof.banks)
        cost = Goal("cost").value(proof, scenario) if is_priced else proof.new.metrics["loss_kwh"]
        return math.exp(super().score(own) + _TIE * math.log(max(cost or 0.0, 1e-12)))

    def score(self, value: float) -> float:
        return math.log(value + 1e-12)

    def margins(self, proof: Proof, scenario: Scenario) -> dict[str, Margin]:
        """Flicker that only indicates still shows which policy is better. What a run cannot show is left out."""
        new, worn = (replace(run, metrics=run.metrics | {"flicker_valid": True}) for run in (proof.new, proof.worn))
        margins = Proof(proof.banks, new, worn).margins(scenario.limits)
        return {
            key: each
            for key, each in margins.items()
            if key not in scenario.limits.given or new.metrics.get(key) is not None
        }


def train(given: AnyPlant, report: Report = silent) -> Design:
    """All numbers of a policy for the plant's record, or else the classical controller that beats it."""
    settings = given.scenario.controller
    assert isinstance(settings, Settings)
    own = Design(tuning=settings.taken_from(given.outline))
    base = Design(tuning=Settings().taken_from(given.outline))
    plant, _ = stand_in(given.changed(base), report)
    course = _Course(plant, _aim_of(plant))

    report("Training the controller")
    starts = [own, *(Design(tuning=each) for each in settings.promising(plant.outline))]
    policy = course.tuned(base, starts, _TRIES)
    if not policy.proofs:
        raise InputError(f"The controller cannot be trained on this record. {policy.failure}")
    found = {base: policy}
    for rival in _rivals(plant):
        report(f"Tuning {rival.controller} to set against it")
        found[rival] = course.tuned(rival, [], 1)
    best = min(found, key=lambda each: course.held_out(each, found[each]))
    report("Checking the controller")
    return course.confirmed(best, found[best]).design


class _Course:
    """The data of one training. The aim is judged on surrogates, and the demands on the record, with worn stores."""

    def __init__(self, plant: AnyPlant, aim: Goal) -> None:
        scenario, profile = built_like(plant, plant.scenario), plant.inputs
        self.plant, self.aim, self.whole = plant, aim, Case("the record", scenario, profile)
        self.record = first_excerpt(self.whole) if is_long(self.whole) else self.whole
        self.fidelity, seed = fidelities(scenario, profile, False)[0], scenario.simulation.seed
        seen, unseen = profile.part(0, _SEEN), profile.part(_SEEN, 1)
        self.seen = Case("surrogates", scenario, sample(seen, seed), Demands.NONE)
        self.unseen = Case("held out", scenario, sample(unseen, seed))

    def tuned(self, base: Design, starts: list[Design], effort: float) -> Outcome:
        scenario, model = self.whole.scenario, self._model(base, self.seen, self.record)
        usual = Design(tuning=base.applied_to(scenario).controller.model_dump(exclude_none=True))
        designs = [model.space.design(model.space.point(each)) for each in (*starts, usual)]
        tries = effort * scenario.tuning.runs_per_key * len(model.space.ranges)
        return explored(Search(model), [designs], None, tries, [scenario.simulation.seed])

    def held_out(self, base: Design, found: Outcome) -> tuple[float, float]:
        """Its rank, by what it misses on the record and then by how it does on data that it has not seen."""
        there = self._model(base, self.unseen).judged(found.design)
        return found.miss, there.score + _PRICE_OF_MISS * there.miss

    def confirmed(self, base: Design, found: Outcome) -> Outcome:
        """On the FMU, new and worn. The search goes on only if that shows a fault."""
        model = self._model(base, self.seen, self.record)
        search = Search(model, [Model(model.space, self.aim, new_and_worn, [self.whole])])
        truth = search.checked(found.design)
        return truth if truth.is_met or not found.is_met else best_of(truth, search.confirmed(found.design))

    def _model(self, base: Design, *cases: Case) -> Model:
        plant = self.plant.changed(base)
        space = Space(base, of_tuning(plant.scenario.controller.ranges(plant.outline)))
        return Model(space, self.aim, Estimate(base, self.aim, self.fidelity), cases)


def _rivals(plant: AnyPlant) -> list[Design]:
    if plant.scenario.controller.curtails:
        return [Design(tuning={"curtail": True}, controller="ramp_limit")]
    return [Design(controller=kind) for kind in CLASSICAL if not plant.unfit(kind)]


def _aim_of(plant: AnyPlant) -> Goal:
    scenario, outline = plant.scenario, plant.outline
    assert isinstance(scenario.controller, Settings)
    if not can_estimate(plant, []):
        raise InputError(
            "Training needs the library's plant and stores. Train on those that are nearest to your model, "
            "and copy the [controller] of that result's scenario.toml."
        )
    if scenario.objective == BILL or not can_estimate(plant, [scenario.objective]):
        raise InputError(f"The controller `trained` smooths power, and cannot be trained for the {scenario.objective}.")
    if outline.steps < _FEWEST_STEPS or outline.net_min_w == outline.net_max_w:
        raise InputError(f"Training needs a record of at least {_FEWEST_STEPS} steps in which the power changes.")
    if scenario.controller.minimise != "cost":
        return _Aim(scenario.objective)
    if not all(scenario.cell_prices.get(name) for name in scenario.stores):
        raise InputError('controller.minimise = "cost" needs a price for each store.')
    if not scenario.limits.given and scenario.grid.import_limit_kw is None:
        raise InputError('controller.minimise = "cost" needs a key of [limits] to meet, or the stores would stay idle.')
    return _Aim("cost")

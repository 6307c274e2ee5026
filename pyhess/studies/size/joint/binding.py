"""What sets the size of each store of a design."""

from pyhess.studies.search.bisection import fewest
from pyhess.studies.search.model import Model
from pyhess.studies.search.outcome import Outcome
from pyhess.studies.search.space import resized

_SMALLER, _MOST_STEPS = 0.95, 16  # a factor on its energy, and how often it is taken to come to fewer cells
_AT_RATING = 0.97  # of a current limit, which the converter's knee keeps it just short of


def binding(model: Model, winner: Outcome) -> dict[str, str]:
    """By store: the demand that it misses with fewer cells, or else the part of the cost that would rise."""
    model.correct(winner)
    return {name: _of_store(model, winner, name) for name in winner.layout}


def _of_store(model: Model, winner: Outcome, name: str) -> str:
    def smaller(count: int) -> Outcome:
        return model.judged(resized(winner.design, [(name, "energy_kwh")], _SMALLER**count))

    own = smaller(0)
    count = fewest(lambda count: smaller(count).order[name] != own.order[name], _MOST_STEPS)
    if count is None or not (found := smaller(count)).proofs:
        return "shortest_string"
    if found.miss <= own.miss:
        lives = [each.proof.new.metrics[f"{name}_life_years"] or 0.0 for each in (found, own)]
        return (
            "replacements_cost"
            if lives[0] < min(lives[1], model.cases[0].scenario.project.years)
            else model.goal.metric
        )
    key = min(found.margins, key=lambda key: found.margins[key].size)
    return f"{name}_peak_current_a" if not key.startswith(name) and _is_at_rating(winner, name) else key


def _is_at_rating(winner: Outcome, name: str) -> bool:
    """Whether its cells are there for their power, and not for their energy."""
    rated = winner.proof.banks[name].ratings
    stresses = [run.stress[name] for proof in winner.proofs.values() for run in proof.runs]
    return rated is not None and any(
        each.discharge_a > _AT_RATING * rated.discharge_a or each.charge_a > _AT_RATING * rated.charge_a
        for each in stresses
    )

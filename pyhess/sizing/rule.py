"""What the two SEAREV studies share: a supercapacitor and the linear rule, under a flicker limit."""

from pyhess.control import linear_rule
from pyhess.errors import InputError
from pyhess.scenario.schema import Scenario
from pyhess.simulation.rig import Rig
from pyhess.simulation.runner import figures_of
from pyhess.sizing.common import flicker_limit, need_prices, rounded, worn_out
from pyhess.sizing.rule_model import LONGEST_TAU_S, RuleModel

_ROUNDS = 12


def check(scenario: Scenario) -> linear_rule.Settings:
    if not isinstance(scenario.controller, linear_rule.Settings) or list(scenario.stores) != ["supercapacitor"]:
        raise InputError(
            "This sizing is for a supercapacitor alone under controller.kind = linear_rule. "
            "For any other plant or controller, set sizing.kind=joint."
        )
    need_prices(scenario, "supercapacitor")
    flicker_limit(scenario)
    return scenario.controller


def end_health(rig: Rig) -> float:
    """The share of its capacitance that the supercapacitor has at its end of life."""
    law = rig.banks["supercapacitor"].law
    return law.end_capacitance if law and rig.scenario.supercapacitor.aging != "none" else 1.0


def confirmed(rig: Rig, limit: float) -> Rig:
    """With the rule tightened until the FMU meets the limit, both new and worn out."""
    for _ in range(_ROUNDS):
        settings = check(rig.scenario)
        states = rig.with_changes({"supercapacitor.aging_passes": 1}), rig.with_changes(worn_out(rig.scenario))
        excess = max(figures_of(each)["grid_plt"] for each in states) / limit
        if excess <= 1:
            return rig
        is_free = rig.scenario.sizing is not None and rig.scenario.sizing.kind == "flicker_rule"
        alpha = min(1 - (1 - settings.alpha) / (excess * 1.001), 1.0) if is_free else settings.alpha
        rig = rig.with_changes(
            {"controller.alpha": rounded(alpha), "controller.tau_s": rounded(settings.tau_s * excess * 1.001)}
        )
    raise InputError(
        f"The real plant misses the limit. The closest design, {rig.scenario.supercapacitor.energy_kwh:.3g} kWh, "
        f"gives Plt {excess * limit:.3g}. Check the converter's rating and the cells' current limits."
    )


def unreachable(model: RuleModel, alpha: float, limit: float, swing_w: float) -> InputError:
    return InputError(
        f"No size meets Plt {limit:.3g}. The closest design, alpha {alpha:g} and tau {LONGEST_TAU_S:g} s with at least "
        f"{alpha * LONGEST_TAU_S * swing_w / 3.6e6:.3g} kWh, gives {model.plt(alpha, LONGEST_TAU_S):.3g}."
    )

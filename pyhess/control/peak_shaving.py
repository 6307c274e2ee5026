"""A load's peaks come from storage, so that the import keeps a level, a ramp rule or both."""

import math
from typing import Literal

from pyhess.control.holding import Aim, crossing_s, holding
from pyhess.control.setup import ControllerSetup, PlantOutline, Ranges
from pyhess.control.sharing import SplitSettings
from pyhess.settings import NonNegative, Positive, Share

_RECHARGE_S = 10.0
_FILTERS = 0.25, 4.0  # times the time in which the rule crosses the whole range of power
_LEVELS = (0.1, 0.3, 0.5, 0.75)  # between the mean import and its peak


class Settings(SplitSettings):
    kind: Literal["peak_shaving"] = "peak_shaving"
    import_kw: NonNegative | None = None
    charge_share: Share | None = None  # of the stores' range
    recovery_s: Positive | None = None
    tau_s: NonNegative | None = None

    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        rule, import_w = outline.rule, self._import_w(outline)
        slow_s = crossing_s(rule, outline) if rule else 0.0
        share = _usual_share(outline) if self.charge_share is None else self.charge_share
        tau_s = slow_s / 4 if self.tau_s is None else self.tau_s
        aim = Aim(
            rule,
            tau_s,
            self.recovery_s or slow_s or _RECHARGE_S,
            reserve=2 * share,
            headroom=2 * (1 - share),
            share=share,
            firmness=1.0,
            start_w=outline.net_opening_w if tau_s and outline.net_opening_w is not None else outline.net_first_w,
            import_w=import_w,
            keeps_surplus=outline.is_load or _imports_w(outline)[0] > 0,
        )
        return holding(aim, self.split(outline), outline)

    def _import_w(self, outline: PlantOutline) -> float:
        if self.import_kw is not None:
            return 1e3 * self.import_kw
        if (limit_w := min(outline.limits_w[0], outline.peak_limit_w)) < math.inf or outline.rule:
            return limit_w
        return sum(_imports_w(outline)) / 2

    def ranges(self, outline: PlantOutline) -> Ranges:
        ranges = super().ranges(outline) | {"recovery_s": outline.time_range(), "charge_share": (0.2, 1.0)}
        ranges |= {"tau_s": outline.time_range()} if outline.rule else {}
        mean_w, peak_w = _imports_w(outline)
        most_w = min(peak_w, outline.limits_w[0], outline.peak_limit_w)
        least_w = max(mean_w, 0.01 * peak_w)
        if least_w < most_w and (outline.limits_w[0] == math.inf or self.import_kw is not None):
            ranges["import_kw"] = least_w / 1e3, most_w / 1e3
        return ranges

    def promising(self, outline: PlantOutline) -> list[dict[str, float]]:
        """Under a rule, a grid that is nearly steady leaves the converter the least power."""
        slow_s = crossing_s(outline.rule, outline) if outline.rule else 0.0
        usual = {"charge_share": _usual_share(outline), "recovery_s": slow_s or _RECHARGE_S}
        starts = [usual | {"tau_s": each * slow_s} for each in _FILTERS] if outline.rule else [usual]
        if "import_kw" not in (ranges := self.ranges(outline)):
            return starts[1:]
        least_kw, most_kw = ranges["import_kw"]
        return [each | {"import_kw": least_kw + share * (most_kw - least_kw)} for each in starts for share in _LEVELS]


def _imports_w(outline: PlantOutline) -> tuple[float, float]:
    """The mean and the peak. No storage can hold a level below the first."""
    mean_w = (outline.net_min_w + outline.net_max_w) / 2 if outline.net_mean_w is None else outline.net_mean_w
    return max(-mean_w, 0.0), max(-outline.net_min_w, 0.0)


def _usual_share(outline: PlantOutline) -> float:
    """A rule needs room as much as charge. A level needs room only for what the load regenerates."""
    return 0.5 if outline.rule else 0.75 if outline.net_max_w > 0.01 * -outline.net_min_w else 1.0

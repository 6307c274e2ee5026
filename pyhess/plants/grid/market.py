"""A billed plant's prices and its cells' wear, as a controller is told them."""

from functools import cache

import numpy as np

from pyhess.analysis.battery_fade import Duty
from pyhess.analysis.cost import annuity, replacements
from pyhess.analysis.fade.law import Law, Usage, at_rest
from pyhess.analysis.life_range import CREDIBLE_YEARS
from pyhess.analysis.settling import bridge_steps
from pyhess.control.market import Market
from pyhess.records.prices import PriceFile
from pyhess.scenario.schema import Scenario
from pyhess.simulation.bank import Bank
from pyhess.simulation.meter import WAYS
from pyhess.simulation.profile import Profile
from pyhess.units import JOULES_PER_KWH, SECONDS_PER_DAY, SECONDS_PER_YEAR, Floats

_SHORTEST_S = 900.0  # of a period
_CYCLES_PER_DAY = np.linspace(0.0, 4.0, 21)


def market_of(scenario: Scenario, profile: Profile, banks: dict[str, Bank]) -> Market:
    prices, clock, step_s = scenario.prices, profile.clock, profile.step_s
    assert profile.meter is not None
    period_s = max(_SHORTEST_S, step_s, prices.window_s if prices.demand_per_kw_month else 0.0)
    ticks = np.ceil(clock.ticks_s(period_s, profile.duration_s) / step_s - 1e-6)
    edges = np.unique([0.0, *ticks, profile.steps])
    edges_s = edges * step_s
    per_kwh = profile.meter.mean_prices(edges_s)
    buying, selling = (per_kwh.get(way, np.zeros(edges.size - 1)) / JOULES_PER_KWH for way in WAYS)
    return Market(
        period_s,
        ends=np.append(edges[1:-1], profile.steps + bridge_steps(profile.net_w)),
        wall_s=clock.wall_s(edges_s[:-1]),
        months=np.searchsorted(clock.month_edges_s(profile.duration_s), edges_s[:-1] + 1e-3).astype(np.float64),
        buying=buying,
        selling=selling,
        is_published_daily=any(isinstance(price, PriceFile) for price in prices.tariff.values()),
        demand_price=(prices.demand_per_kw_month or 0.0) / 1e3,
        cycles_per_day=(_CYCLES_PER_DAY[1:] + _CYCLES_PER_DAY[:-1]) / 2,
        wear_prices=_wear_per_kwh(scenario, banks, profile.duty_s / SECONDS_PER_YEAR) / JOULES_PER_KWH,
    )


def _wear_per_kwh(scenario: Scenario, banks: dict[str, Bank], working_share: float) -> Floats:
    """What more cycling adds to the replacements. It is nothing while the cells outlast the project."""
    name, project = next(iter(banks), ""), scenario.project
    aging = banks[name].aging if name else None
    if not aging or not aging.law or project.replacements == "none":
        return np.zeros(_CYCLES_PER_DAY.size - 1)
    store = scenario.stores[name]
    lives = _lives_years(aging.law, store.soc_min, store.soc_max, banks[name].ambient_k, working_share)
    bought = [replacements(life, project.years, "continuous", project.discount_rate) for life in lives]
    days = annuity(project.years, project.discount_rate) * working_share * SECONDS_PER_YEAR / SECONDS_PER_DAY
    moved_kwh = np.diff(_CYCLES_PER_DAY) * days * (store.soc_max - store.soc_min)  # for each kWh of cells
    found: Floats = scenario.cell_prices.get(name, 0.0) * np.diff(bought) / moved_kwh
    return found


@cache
def _lives_years(law: Law, soc_min: float, soc_max: float, ambient_k: float, working_share: float) -> list[float]:
    """At each number of cycles a day, with rests between them."""
    most = _CYCLES_PER_DAY[-1]
    phases = np.linspace(0.0, most, 97)
    soc = soc_min + (soc_max - soc_min) * np.abs(2 * (phases % 1) - 1)
    day = Duty(SECONDS_PER_DAY / (phases.size - 1), has_windows=True)
    day.add(soc, np.full(soc.size, ambient_k))
    shares = np.minimum(working_share * _CYCLES_PER_DAY / most, 1.0).tolist()
    usages = ([Usage(day, share=share), at_rest(float(soc.mean()), ambient_k, 1 - share)] for share in shares)
    return [min(law.outlook(each, 0.0).years, CREDIBLE_YEARS) for each in usages]

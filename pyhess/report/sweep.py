"""A sweep as a table and as plots."""

from html import escape
from itertools import cycle
from typing import Any

import pandas as pd

from pyhess.analysis.verdict import in_a_word, passed
from pyhess.analysis.wording import label, quantity
from pyhess.findings import warning
from pyhess.report.comparison import Ranking
from pyhess.report.panels import BLACK, LINE_COLOURS, Drawing, Line, Panel, arranged, axis_of
from pyhess.report.table import Table
from pyhess.results.result import Sweep
from pyhess.scenario.criteria import objective_of

_MOST_ROWS = 500
_MOST_LINES = 12
_MOST_METRICS = 9
_USUAL = "cost", "net_present_value", "bill", "fuel_kg", "grid_export_kwh", "grid_import_kwh", "curtailed_kwh"
_OF_STORES = "life_years", "depth_of_discharge"


def _metrics(sweep: Sweep) -> list[str]:
    """The objective, the limited metrics, and those of the usual ones that the sweep moves."""
    scenario, table = sweep.scenario, sweep.table
    leading = [objective_of(scenario), *scenario.limits.given]
    of_stores = [f"{name}_{key}" for key in _OF_STORES for name in scenario.every_store]
    usual = table[[key for key in (*_USUAL, *of_stores, "loss_share") if key in table]].astype(float)
    moved = [str(key) for key, values in usual.items() if values.max() - values.min() > 0.01 * values.abs().max()]
    return [key for key in dict.fromkeys([*leading, *moved]) if key in table and table[key].notna().any()][
        :_MOST_METRICS
    ]


def tabulate(sweep: Sweep, most_metrics: int = _MOST_METRICS) -> Ranking:
    table, metrics = sweep.table, _metrics(sweep)[:most_metrics]
    rows = [
        [
            *(str(row[key]) for key in sweep.keys),
            *(
                "" if pd.isna(row[key]) else quantity(key, row[key], currency=sweep.scenario.prices.currency)
                for key in metrics
            ),
            "no result" if pd.notna(row["error"]) else in_a_word(row),
        ]
        for row in table.head(_MOST_ROWS).to_dict("records")
    ]
    failed = table[table["error"].notna()].to_dict("records")
    notes = [f"{', '.join(f'{key}={row[key]}' for key in sweep.keys)} failed: {row['error']}" for row in failed[:20]]
    notes += [f"The table shows the first {_MOST_ROWS} cases. sweep.csv has all."] * (len(table) > _MOST_ROWS)
    verdict = f"{len(table) - len(failed)} of {len(table)} cases ran"
    outcomes = [passed(row) if pd.isna(row["error"]) else False for row in table.to_dict("records")]
    if table["feasible"].isna().all():
        verdict += f", and {int(table['limits_met'].eq(True).sum())} meet the limits"
    elif table["limits_met"].notna().any():
        verdict += f", and {outcomes.count(True)} {'passes' if outcomes.count(True) == 1 else 'pass'}"
    else:
        verdict += f", and {int(table['feasible'].eq(True).sum())} are feasible"
    setup = f"varying {', '.join(sweep.keys)}" + (
        f" · {sweep.kept} cases kept from an earlier start" if sweep.kept else ""
    )
    return Ranking(
        sweep.scenario.title,
        setup,
        verdict,
        {"Cases": Table([*sweep.keys, *map(label, metrics), "Verdict"], rows)},
        tuple(warning("sweep", note) for note in notes),
        True if True in outcomes else None if None in outcomes else False,
        outcomes[:_MOST_ROWS],
    )


def drawing(sweep: Sweep) -> Drawing:
    """Each metric against the first key, with a line for each combination of the others."""
    metrics, (across, *others) = _metrics(sweep), sweep.keys
    table = sweep.table[sweep.table["error"].isna()]
    is_numeric = pd.api.types.is_numeric_dtype(table[across]) and not pd.api.types.is_bool_dtype(table[across])
    table = table.sort_values(across) if is_numeric else table
    names = [escape(", ".join(f"{key}={row[key]}" for key in others)) for row in table.to_dict("records")]
    groups = list(table.groupby(pd.Series(names, table.index), sort=False))[:_MOST_LINES]
    limits = {key: limit for key, limit in sweep.scenario.limits.given.items() if f"limits.{key}" not in sweep.keys}

    def xs_of(part: pd.DataFrame) -> list[Any]:
        return [value if is_numeric else escape(str(value)) for value in part[across]]

    panels, axis = [], axis_of(escape(across), type="-" if is_numeric else "category")
    for key in metrics:
        lines = [
            Line(str(name), colour, xs_of(part), part[key], style="joined")
            for (name, part), colour in zip(groups, cycle(LINE_COLOURS))
        ]
        if key in limits:
            ends = list(dict.fromkeys(xs_of(table)))
            lines.append(Line("Limit", BLACK, ends, [limits[key]] * len(ends), style="dashed"))
        panels.append(Panel(label(key), key, lines, axis))
    return arranged(panels, 300, columns=min(len(panels), 3) or 1)

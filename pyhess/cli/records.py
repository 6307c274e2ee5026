"""The commands that take a record."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pyhess.cli.shared import console


def flicker(
    file: Annotated[Path, Argument(help="A record of RMS voltage, or of power fed into the grid.")],
    column: Annotated[str | None, Option(help="The column to read, or a product such as 'Omega * C'.")] = None,
    unit: Annotated[str | None, Option(help="V, kV, pu, W, kW or MW, if the header does not say.")] = None,
    time_column: Annotated[str | None, Option(help="The column with the time.")] = None,
    step_s: Annotated[float | None, Option(help="Time between rows; the time column is then ignored.")] = None,
    max_gap_s: Annotated[float | None, Option(help="The longest gap to hold a value across.")] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark, if the numbers leave it open.")] = None,
    date_order: Annotated[str | None, Option(help="day_first or month_first, if the dates leave it open.")] = None,
    lamp_v: Annotated[int, Option(help="The reference lamp: 230 or 120.")] = 230,
    line_hz: Annotated[int, Option(help="The line frequency: 50 or 60.")] = 50,
    short_circuit_mva: Annotated[float, Option(help="For power: the grid's short-circuit power.")] = 50.0,
    angle_deg: Annotated[float, Option(help="For power: the angle of the grid impedance.")] = 60.0,
    reactive_ratio: Annotated[float, Option(help="For power: Q over P.")] = 0.0,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
) -> None:
    """Measure a record's flicker by IEC 61000-4-15."""
    from dataclasses import asdict

    from pyhess.progress import progress_bar
    from pyhess.record_flicker import measure
    from pyhess.records.reader import Layout
    from pyhess.report.terminal import show_flicker
    from pyhess.scenario.loading import checked
    from pyhess.scenario.schema import Grid

    layout = checked(
        Layout,
        {
            "column": column,
            "unit": unit,
            "time_column": time_column,
            "step_s": step_s,
            "max_gap_s": max_gap_s,
            "decimal": decimal,
            "date_order": date_order,
        },
        "the options",
    )
    grid = checked(
        Grid,
        {
            "short_circuit_mva": short_circuit_mva,
            "angle_deg": angle_deg,
            "reactive_ratio": reactive_ratio,
            "lamp_v": lamp_v,
            "line_hz": line_hz,
        },
        "the options",
    )
    with progress_bar(True) as report:
        report("Measuring flicker")
        reading = measure(file, layout, grid)
    if as_json:
        print(json.dumps(asdict(reading), indent=2))
    else:
        show_flicker(reading, f"{lamp_v} V lamp on {line_hz} Hz", console)

"""`pyhess build`: which FMUs to write, and with which start values."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pyhess.errors import InputError
from pyhess.fmu import platforms
from pyhess.fmu.export import export
from pyhess.fmu.instance import variables
from pyhess.fmu.model import Model
from pyhess.plants import kind_of, plant_of
from pyhess.plants.storage.composition import DIAGRAMS
from pyhess.progress import Report
from pyhess.scenario.cells import MODELS
from pyhess.scenario.changes import with_compiler
from pyhess.scenario.overrides import anchor_paths
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario

PLANTS = [f"HESS.Plants.{name}" for name in DIAGRAMS.values()]
COMPONENTS = [
    *(model.component for model in MODELS.values() if model.component),
    *(f"HESS.Components.{name}" for name in ("Converter", "DieselSet", "RollingPV", "Flap")),
]


def export_all(
    names: Sequence[str],
    libraries: Sequence[str],
    scenario: Scenario | None,
    compiler: str,
    platform_names: Sequence[str],
    folder: Path,
    report: Report,
) -> Iterator[tuple[Path, str, list[str]]]:
    """Yields each file, its compiler, and the platforms that it was cross-compiled for."""
    others = platforms.choose(platform_names)
    if others and compiler == "openmodelica":
        raise InputError("--platform needs the embedded compiler. For OpenModelica's FMUs, build on that system.")
    if scenario and compiler == "auto":
        compiler = scenario.simulation.compiler
    compiler = "embedded" if others else compiler
    if libraries and not names:
        raise InputError(
            "--library needs the name of a class to build, as in: pyhess build Mine.Plant --library Mine.mo"
        )
    given = {"libraries": list(libraries)}
    anchor_paths(given, ".")
    usual = () if scenario else (*PLANTS, *COMPONENTS)
    models = [Model(name, (), tuple(given["libraries"])) for name in names or usual]
    for model in models:
        model.file()  # a wrong name stops everything before the first compilation
    if scenario:
        models.append(_baked(with_compiler(scenario, compiler), report))
    for model in models:
        path = folder / f"{model.identifier}.fmu"
        fmu, not_run = export(model, compiler, others, path, report)
        yield path, fmu.compiler, not_run


def _baked(scenario: Scenario, report: Report) -> Model:
    """The scenario's plant, with all that a run would set as its start values."""
    model, *mapped = kind_of(scenario).models(scenario)
    if mapped or not isinstance(model, Model):
        raise InputError("Only a plant that is one Modelica model can be built: none with an FMU or mapped variables.")
    plant = plant_of(
        scenario, InMemory(None if scenario.source or scenario.load or scenario.ship else [0.0, 0.0]), report
    )
    fmu, values = plant.fmus[0], plant.parameters(plant.resting(plant.controller()))
    if not_numbers := [name for name, value in values.items() if isinstance(value, bool | str)]:
        raise InputError(f"Only numbers can be start values. Set {', '.join(not_numbers)} in the Modelica source.")
    inputs = frozenset(name for name in values if variables(fmu)[name].causality == "input")
    return replace(model, starts=tuple((name, float(value)) for name, value in values.items()), inputs=inputs)

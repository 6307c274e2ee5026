"""Write a program's FMI 2.0 modelDescription.xml."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from pyhess.fmu.embedded.base_units import exponents
from pyhess.fmu.embedded.equations import Variable
from pyhess.fmu.embedded.program import Program
from pyhess.fmu.model import Model

_KINDS = {
    "constant": {"causality": "local", "variability": "constant"},
    "parameter": {"causality": "parameter", "variability": "fixed"},
    "calculated": {"causality": "calculatedParameter", "variability": "fixed"},
    "input": {"causality": "input"},
}
_EXPERIMENT = {"StartTime": "startTime", "StopTime": "stopTime", "Tolerance": "tolerance", "Interval": "stepSize"}


def xml(program: Program, model: Model, guid: str, tool: str) -> bytes:
    flat, variables = program.system.flat, program.system.variables
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=model.name,
        guid=guid,
        description=flat.data["model_description"] or "",
        generationTool=tool,
        variableNamingConvention="structured",
        numberOfEventIndicators="0",
    )
    shared = {
        "modelIdentifier": model.identifier,
        "canGetAndSetFMUstate": "true",
        "canSerializeFMUstate": "true",
        "canNotUseMemoryManagementFunctions": "true",
    }
    for kind, extra in (("ModelExchange", {}), ("CoSimulation", {"canHandleVariableCommunicationStepSize": "true"})):
        SubElement(SubElement(SubElement(root, kind, shared | extra), "SourceFiles"), "File", name="model.c")
    if units := sorted({variable.unit for variable in variables if variable.unit}):
        SubElement(root, "UnitDefinitions").extend(map(_unit, units))
    SubElement(SubElement(root, "LogCategories"), "Category", name="logStatusError")
    SubElement(
        root,
        "DefaultExperiment",
        {key: repr(flat.experiment[name]) for name, key in _EXPERIMENT.items() if name in flat.experiment},
    )

    index = {variable.name: position for position, variable in enumerate(variables, start=1)}
    references = program.references()
    SubElement(root, "ModelVariables").extend(_variable(v, references[v.name], program, index) for v in variables)
    root.append(_structure(program, index))
    indent(root)
    text: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return text


def _unit(name: str) -> Element:
    unit, powers = Element("Unit", name=name), exponents(name)
    if powers is not None:
        SubElement(unit, "BaseUnit", {base: str(power) for base, power in powers.items()})
    return unit


def _variable(variable: Variable, reference: int, program: Program, index: dict[str, int]) -> Element:
    def written(number: float) -> str:
        if variable.type == "Real":
            return repr(number).replace("inf", "INF")
        return str(int(number)) if variable.type == "Integer" else str(bool(number)).lower()

    element = Element("ScalarVariable", name=variable.name, valueReference=str(reference))
    if variable.description:
        element.set("description", variable.description)
    element.attrib |= _KINDS.get(variable.role, {"causality": "output" if variable.is_output else "local"})
    typed = SubElement(element, variable.type, {key: written(bound) for key, bound in variable.bounds.items()})
    if variable.unit:
        typed.set("unit", variable.unit)
    if variable.role == "state" and variable.nominal.is_constant() and float(variable.nominal) not in (0, 1):
        typed.set("nominal", written(abs(float(variable.nominal))))
    if variable in program.settable_states:
        element.set("initial", "exact")
    if variable.role in {"constant", "parameter", "input"} or variable in program.settable_states:
        typed.set("start", written(program.starts[reference]))
    if variable.role == "derivative":
        typed.set("derivative", str(index[variable.name.removeprefix("der(").removesuffix(")")]))
    return element


def _structure(program: Program, index: dict[str, int]) -> Element:
    variables = program.system.variables
    sections = {
        "Outputs": [variable for variable in variables if variable.is_output],
        "Derivatives": program.system.having("derivative"),
        "InitialUnknowns": [
            variable
            for variable in variables
            if (variable.is_output or variable.role in {"calculated", "state", "derivative"})
            and variable not in program.settable_states
        ],
    }
    structure = Element("ModelStructure")
    for tag, members in sections.items():
        if members:
            section = SubElement(structure, tag)
            for variable in members:
                unknown = SubElement(section, "Unknown", index=str(index[variable.name]))
                if tag != "InitialUnknowns":  # without the attribute, they may depend on every known
                    knowns = sorted(index[name] for name in program.dependencies[variable.name])
                    unknown.set("dependencies", " ".join(map(str, knowns)))
    return structure

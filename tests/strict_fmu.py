"""Builds tests/foreign/strict.c into FMUs."""

import re
import subprocess
import zipfile
from enum import IntEnum
from pathlib import Path

import fmpy

from pyhess.fmu import toolchain

SOURCE = Path(__file__).parent / "foreign/strict.c"
Kind = IntEnum("Kind", re.search(r"enum \{ (PULSES.*) \}", SOURCE.read_text())[1], start=0)
_FIXED = {"causality": "parameter", "variability": "fixed"}
_DISCRETE = {"causality": "input", "variability": "discrete"}
# In the order of their value references: the name, the type, and the attributes of the variable and of its type.
_VARIABLES = [
    ("E", "Real", {"causality": "output", "initial": "exact"}, {"start": 0, "unit": "J"}),
    ("der(E)", "Real", {}, {"derivative": 0}),
    ("h", "Real", {"initial": "exact"}, {"start": 1}),
    ("der(h)", "Real", {}, {"derivative": 2}),
    ("P", "Real", {"causality": "output"}, {"unit": "W"}),
    ("kind", "Integer", _FIXED, {"start": 0}),
    ("a", "Real", _FIXED, {"start": 0}),
    ("b", "Real", _FIXED, {"start": 0}),
    ("u", "Real", {"causality": "input"}, {"start": 0, "unit": "W"}),
    ("level", "Real", _DISCRETE, {"start": 0, "unit": "W"}),
    ("count", "Integer", _DISCRETE, {"start": 0}),
    ("on", "Boolean", _DISCRETE, {"start": "false"}),
]


def write(folder, version=2, extra=0, once=False, also=None, more=""):
    """`also` has more files for the binary's folder, and `more` is XML of more variables for FMI 3."""
    folder.mkdir(exist_ok=True)
    header = (Path(fmpy.__file__).parent / f"c-code/fmi{version}Functions.h").read_text()
    names = sorted(set(re.findall(rf"_Export \w+\s+(fmi{version}\w+);", header)))
    (folder / "rest.c").write_text("".join(f"__attribute__((weak)) int {name}() {{ return 0; }}\n" for name in names))
    binary = folder / f"Strict{fmpy.sharedLibraryExtension}"
    flags = ["-std=gnu99", "-w", "-O1", "-shared", "-fPIC", f"-DFMI={version}", f"-DEXTRA={extra}", f"-DONCE={once:d}"]
    subprocess.run([*toolchain.find_c_compiler(), *flags, SOURCE, folder / "rest.c", "-o", binary, "-lm"], check=True)
    shared = f'modelIdentifier="Strict" canBeInstantiatedOnlyOncePerProcess="{str(once).lower()}"'
    memory = 'needsCompletedIntegratorStep="true"' * (version == 3)
    interfaces = f"<ModelExchange {shared} {memory}/><CoSimulation {shared}/>"
    with zipfile.ZipFile(folder / "Strict.fmu", "w") as archive:
        archive.writestr(
            "modelDescription.xml", _fmi_2(interfaces, extra) if version == 2 else _fmi_3(interfaces, more)
        )
        for name, data in {binary.name: binary.read_bytes(), **(also or {})}.items():
            archive.writestr(f"binaries/{fmpy.platform if version == 2 else fmpy.platform_tuple}/{name}", data)
    return folder / "Strict.fmu"


def _attributes(values):
    return " ".join(f'{key}="{value}"' for key, value in values.items())


def _fmi_2(interfaces, extra):
    rows = list(_VARIABLES)
    for k in range(extra):
        rows += [(f"x{k}", "Real", {}, {}), (f"der(x{k})", "Real", {}, {"derivative": len(rows)})]
    variables = derivatives = ""
    for k, (name, kind, outer, inner) in enumerate(rows):
        if "derivative" in inner:  # FMI 2 counts from 1
            inner, derivatives = {"derivative": inner["derivative"] + 1}, f'{derivatives}<Unknown index="{k + 1}"/>'
        variables += f'<ScalarVariable name="{name}" valueReference="{k}" {_attributes(outer)}>'
        variables += f"<{kind} {_attributes(inner)}/></ScalarVariable>"
    return f"""<fmiModelDescription fmiVersion="2.0" modelName="Strict" guid="1" numberOfEventIndicators="1">
    {interfaces}<ModelVariables>{variables}</ModelVariables>
    <ModelStructure><Derivatives>{derivatives}</Derivatives></ModelStructure></fmiModelDescription>"""


def _fmi_3(interfaces, more):
    types = {"Real": "Float64", "Integer": "Int32", "Boolean": "Boolean"}
    variables = "".join(
        f'<{types[kind]} name="{name}" valueReference="{k}" {_attributes(outer | inner)}/>'
        for k, (name, kind, outer, inner) in enumerate(_VARIABLES)
    )
    return f"""<fmiModelDescription fmiVersion="3.0" modelName="Strict" instantiationToken="1">{interfaces}
    <ModelVariables>{variables}{more}
    <UInt64 name="size" valueReference="12" causality="structuralParameter" variability="fixed" start="0"/>
    <Float64 name="x" valueReference="20"><Dimension valueReference="12"/></Float64>
    <Float64 name="der(x)" valueReference="21" derivative="20"><Dimension valueReference="12"/></Float64>
    <Float64 name="z" valueReference="22"/></ModelVariables><ModelStructure>
    {"".join(f'<ContinuousStateDerivative valueReference="{k}"/>' for k in (1, 3, 21))}
    <EventIndicator valueReference="22"/></ModelStructure></fmiModelDescription>"""

"""The reference compiler: OpenModelica, through OMPython or, for root, in batch mode."""

import functools
import logging
import os
import re
import shutil
import subprocess
from pathlib import Path

from pyhess.errors import BuildError
from pyhess.fmu.model import Model

# Its Co-Simulation ignores the requested tolerance, and CVODE is not restarted when an input jumps.
# A step's mean power is then off by hundreds of watts, so pyhess drives the Model Exchange side.
STEPS_ITSELF = False

_START_TIMEOUT_S = 60.0
_BUILD_TIMEOUT_S = 3600.0


def find_omc() -> Path | None:
    """omc in `OPENMODELICAHOME`, or else on the PATH."""
    home = os.environ.get("OPENMODELICAHOME")
    found = (home and shutil.which("omc", path=Path(home) / "bin")) or shutil.which("omc")
    return Path(found) if found else None


def version() -> str:
    return _version_of(_require_omc())


def compile_fmu(model: Model, folder: Path) -> Path:
    file, name = model.entry(folder, _modifiers(model))
    files = [root / "package.mo" if root.is_dir() else root for root in model.roots()] + [file] * (name != model.name)
    calls = [
        f"cd({quote(folder.as_posix())})",
        *(f"loadFile({quote(path.as_posix())}, uses=false)" for path in files),
        # For other tools: without CVODE a co-simulation step is a single Euler step.
        'setCommandLineOptions("--fmiFlags=s:cvode --fmuRuntimeDepends=modelica")',
        f'buildModelFMU({name}, version="2.0", fmuType="me_cs", '
        f'fileNamePrefix={quote(model.identifier)}, platforms={{"static"}})',
    ]
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # omc refuses to be a server for root
    log = _run_script(calls, folder) if is_root else _run_session(calls)
    archive = folder / f"{model.identifier}.fmu"
    if not archive.is_file():
        raise BuildError(f"OpenModelica could not compile {model.name}:\n{_errors_in(log)}")
    return archive


def _modifiers(model: Model) -> tuple[str, ...]:
    """Modelica takes an array whole, so its elements must all be there, and in order."""
    values: dict[str, list[str]] = {}
    for name, value in model.starts:
        target = f"{name}.start" if name in model.inputs else re.sub(r"\[\d+\]$", "[]", name)
        values.setdefault(target, []).append(repr(float(value)))
    return tuple(
        f"{name[:-2]}={{{', '.join(items)}}}" if name.endswith("[]") else f"{name}={items[0]}"
        for name, items in values.items()
    )


def quote(text: str) -> str:
    """`text` as a Modelica string literal."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _require_omc() -> Path:
    omc = find_omc()
    if omc is None:
        raise BuildError(
            "OpenModelica was not found: omc is neither on the PATH nor in OPENMODELICAHOME. "
            "Install it, or use --compiler embedded."
        )
    return omc


@functools.cache
def _version_of(omc: Path) -> str:
    try:
        done = subprocess.run([omc, "--version"], capture_output=True, text=True, timeout=_START_TIMEOUT_S, check=True)
    except (OSError, subprocess.SubprocessError) as error:
        raise BuildError(f"{omc} does not run: {error} Repair OpenModelica, or use --compiler embedded.") from error
    return done.stdout.strip()


def _run_script(calls: list[str], folder: Path) -> str:
    """omc exits with 0 after a failed build too, so its messages are all that tells why."""
    script = folder / "build.mos"
    script.write_text("".join(f"{call};\ngetErrorString();\n" for call in calls), encoding="utf-8")
    command = [str(_require_omc()), "--locale=C", script.name]
    try:
        done = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=_BUILD_TIMEOUT_S
        )
    except subprocess.TimeoutExpired:
        return f"omc was stopped after {_BUILD_TIMEOUT_S / 60:g} minutes."
    return done.stdout + done.stderr


def _run_session(calls: list[str]) -> str:
    from OMPython import OMCSessionLocal, OMSessionException

    logging.getLogger("OMPython").addHandler(logging.NullHandler())  # it logs what it also raises
    try:
        session = OMCSessionLocal(timeout=_START_TIMEOUT_S, omhome=_require_omc().resolve().parents[1])
        try:
            for call in calls:
                session.sendExpression(call, parsed=False)
        except OMSessionException:
            session.sendExpression("quit()")
            raise
        session.sendExpression("quit()")
    except OMSessionException as error:
        return str(error)
    return ""


def _errors_in(log: str) -> str:
    """omc's messages from the first error on, with places written as file:line."""
    log = re.sub(r'^"|"$', "", log, flags=re.MULTILINE)  # batch mode prints each message in quotes
    # Batch mode writes "[file:3:1-3:9:writable] Error: ...", OMPython "00: [kind:error:id] [file:false:3:1:3:9] ...".
    log = re.sub(r"\[([^\[\]\n]+?):(\d+):\d+-\d+:\d+:\w+\]", r"\1:\2:", log)
    log = re.sub(
        r"^\d+: \[\w+:(\w+):\d+\] \[([^\n]*?):(?:true|false):(\d+):\d+:\d+:\d+\]",
        lambda found: (f"{found[2]}:{found[3]}: " if found[2] else "") + f"{found[1].capitalize()}:",
        log,
        flags=re.MULTILINE,
    )
    lines = [line for line in log.splitlines() if line.strip()]
    first = next((index for index, line in enumerate(lines) if "Error:" in line), 0)
    return "\n".join(lines[first : first + 30]) or "omc gave no message."

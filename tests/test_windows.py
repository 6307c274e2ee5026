"""What can be shown of Windows elsewhere: its FMUs under Wine, and the choices that pyhess would make there."""

import io
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import fmpy
import numpy as np
import psutil
import pytest
from numpy.testing import assert_allclose
from support import ROOT

from pyhess import BuildError
from pyhess.fmu import toolchain
from pyhess.progress import silent
from pyhess.studies.build import COMPONENTS, PLANTS, export_all

pytestmark = [pytest.mark.xdist_group("windows"), pytest.mark.skipif(sys.platform != "linux", reason="is for Linux")]
POWERS_W = {"PSource": 3e5, "PSupercapacitorRequest": 2e5, "PBatteryRequest": -5e4}


@pytest.fixture(scope="module")
def loaders(tmp_path_factory):
    """The command that runs tests/loader.c for each platform, and Wine's environment."""
    if not (shutil.which("wine") and find_spec("ziglang")):
        pytest.skip("needs Wine and the extra `cross`")
    folder = tmp_path_factory.mktemp("wine")
    source = [f"-I{toolchain.RUNTIME}", f"-I{Path(fmpy.__file__).parent / 'c-code'}", "-O2", ROOT / "tests/loader.c"]
    zig = [sys.executable, "-m", "ziglang", "cc", "-target", "x86_64-windows-gnu"]
    subprocess.run([*zig, *source, "-o", folder / "loader.exe"], check=True)
    subprocess.run([*toolchain.find_c_compiler(), *source, "-o", folder / "loader", "-lm", "-ldl"], check=True)
    # Without Mono and Gecko, which Wine would offer to download.
    wine = os.environ | {
        "WINEPREFIX": str(folder / "prefix"),
        "WINEDLLOVERRIDES": "mscoree,mshtml=",
        "WINEDEBUG": "-all",
    }
    yield {"win64": ["wine", folder / "loader.exe"], "linux64": [folder / "loader"]}, wine
    subprocess.run(["wineserver", "-w"], env=wine, check=True)
    shutil.rmtree(folder / "prefix", ignore_errors=True)


@pytest.mark.parametrize("name", [*PLANTS, *COMPONENTS, "HESS.Ship.Microgrid", "HESS.Ship.Voyage"])
def test_a_windows_fmu_under_wine_gives_what_it_does_on_linux(name, loaders, tmp_path):
    archive = next(export_all([name], [], None, "embedded", ["windows"], tmp_path, silent))[0]
    folder, description = Path(fmpy.extract(archive, tmp_path / "fmu")), fmpy.read_model_description(archive)
    inputs = [each for each in description.modelVariables if each.causality == "input"]
    sizes = [len(description.derivatives), 1e-3 if "Microgrid" in name else 0.25, 200, len(inputs)]
    sizes += [word for each in inputs for word in (each.valueReference, POWERS_W.get(each.name, each.start))]
    sizes += [each.variable.valueReference for each in description.outputs]
    commands, environment = loaders

    def outputs(platform, kind):
        (binary,) = (folder / "binaries" / platform).iterdir()
        command = map(str, [*commands[platform], binary, description.guid, kind, *sizes])
        with (tmp_path / "errors").open("w") as errors:  # Wine's server would hold a pipe open
            done = subprocess.run(list(command), env=environment, stdout=subprocess.PIPE, stderr=errors, text=True)
        assert done.returncode == 0, (tmp_path / "errors").read_text()
        return np.loadtxt(io.StringIO(done.stdout), ndmin=2)

    for kind in ("cs", "me"):
        found, expected = outputs("win64", kind), outputs("linux64", kind)
        assert found.shape == (200, len(description.outputs))
        assert np.ptp(expected, axis=0).max() > 0
        peaks = np.maximum(np.abs(expected).max(axis=0), 1)
        assert_allclose(found / peaks, expected / peaks, atol=1e-6)


@pytest.fixture
def on_windows(monkeypatch, tmp_path):
    """With a clang for MSVC as the only compiler on the PATH."""
    clang = tmp_path / "clang"
    clang.write_text(
        '#!/bin/sh\nfor each; do case $each in -fPIC|-lm) echo "unsupported: $each" >&2; exit 1; esac; done\n'
    )
    clang.chmod(0o755)
    monkeypatch.setattr("platform.system", lambda: "Windows")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    return clang


def test_zig_is_preferred_on_windows_alone(on_windows, monkeypatch):
    monkeypatch.setattr(toolchain, "find_spec", lambda name: name == "ziglang")
    assert toolchain.find_c_compiler()[1:] == ["-m", "ziglang", "cc"]
    monkeypatch.setattr("platform.system", lambda: "Linux")
    assert toolchain.find_c_compiler() == [str(on_windows)]


def test_a_dll_is_built_without_the_options_of_unix(on_windows, tmp_path):
    assert toolchain.compile_library("", "empty", tmp_path, [str(on_windows)], ".dll").name == "empty.dll"
    with pytest.raises(BuildError, match="unsupported: -fPIC"):
        toolchain.compile_library("", "empty", tmp_path, [str(on_windows)], ".so")


@pytest.mark.parametrize(
    ("chosen", "words"),
    [
        (r"C:\tools\gcc.exe -IC:\new\include", [r"C:\tools\gcc.exe", r"-IC:\new\include"]),
        (r'"C:\Program Files\LLVM\clang.exe" -O1', [r"C:\Program Files\LLVM\clang.exe", "-O1"]),
        (r"C:\Program Files\LLVM\clang.exe", [r"C:\Program Files\LLVM\clang.exe"]),
        (r"C:\Users\O'Neil\zig.exe cc", [r"C:\Users\O'Neil\zig.exe", "cc"]),
    ],
)
def test_cc_keeps_its_backslashes(on_windows, monkeypatch, chosen, words):
    monkeypatch.setattr("shutil.which", lambda name: name if name == words[0] else None)
    monkeypatch.setenv("CC", chosen)
    assert toolchain.find_c_compiler() == words


@pytest.mark.parametrize(("chosen", "message"), [('"clang -O1', "cannot be read"), ("cl", "does not take gcc's")])
def test_a_cc_that_cannot_work_is_refused(on_windows, monkeypatch, chosen, message):
    shutil.copy(on_windows, on_windows.with_name("cl"))
    monkeypatch.setenv("CC", chosen)
    with pytest.raises(BuildError, match=message):
        toolchain.find_c_compiler()


def test_a_worker_follows_a_dead_parent_that_getppid_still_names():
    with psutil.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as parent:
        code = f"from pyhess.studies.workers import local\nlocal._hold(None, {parent.pid})\nprint(flush=True)\ninput()"
        with psutil.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
            worker.stdout.readline()
            assert worker.poll() is None
            parent.kill()
            assert worker.wait(60) == 1

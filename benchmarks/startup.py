"""How long the command line takes when everything is cached, beside Python's import of the two largest libraries."""

import compileall
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyhess

ROUNDS = 7


def seconds(arguments: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def main() -> None:
    compileall.compile_dir(Path(pyhess.__file__).parent, quiet=1)  # as pip does when it installs
    with tempfile.TemporaryDirectory() as folder:
        run = ["-m", "pyhess", "run", "--compiler", "embedded", "--out", folder, "--overwrite"]
        commands = {
            "import numba, pandas": ["-c", "import numba, pandas"],
            "pyhess --help": ["-m", "pyhess", "--help"],
            **{f"pyhess run {name}": [*run, name] for name in ("searev-flicker", "pv-smoothing")},
        }
        rounds = [{name: seconds(arguments) for name, arguments in commands.items()} for _ in range(ROUNDS + 1)][1:]
    for name in commands:
        taken = [each[name] for each in rounds]
        print(f"{name:<27} median {statistics.median(taken):5.2f} s, from {min(taken):.2f} to {max(taken):.2f}")


if __name__ == "__main__":
    main()

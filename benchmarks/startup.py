"""How long the command line takes when everything is cached, beside Python's import of the two largest libraries."""

import compileall
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyhess

ROUNDS = 7
SIGNALS_S = (2, 3, 4, 5, 6, 7)  # when Ctrl-C is pressed


def seconds(arguments: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def answer_to_ctrl_c(arguments: list[str], after_s: float) -> float:
    """Seconds from the signal, sent in the middle of a long job, until the process is gone."""
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as job:
        time.sleep(after_s)
        if job.poll() is not None:
            raise SystemExit("The job ended too early.")
        job.send_signal(signal.SIGINT)
        started = time.perf_counter()
        job.wait()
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
        long_jobs = {
            "the compiled loop": ["searev-flicker", "--set=simulation.duration_s=2e6"],
            "the bound's solver": ["pv-smoothing", "--set=controller.kind=optimal", "--set=simulation.duration_s=2e5"],
        }
        for name, job in long_jobs.items():
            longest_s = max(answer_to_ctrl_c([*run, *job], after_s) for after_s in SIGNALS_S)
            print(f"Ctrl-C in {name:<18} ends it after {longest_s:.2f} s at most")
    for name in commands:
        taken = [each[name] for each in rounds]
        print(f"{name:<27} median {statistics.median(taken):5.2f} s, from {min(taken):.2f} to {max(taken):.2f}")


if __name__ == "__main__":
    main()

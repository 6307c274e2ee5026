"""CPU time and memory of `pyhess run` against the run's length, at 1 s. Each length has a process of its own."""

import os
import subprocess
import sys
import tempfile

KEYS = ["controller.kind=frequency_split", "simulation.compiler=embedded", "simulation.series_step_s=60"]


def measure(seconds: int) -> tuple[float, float]:
    """CPU seconds and megabytes at the peak, with making the weather, the metrics and the report."""
    changes = [part for key in (*KEYS, f"simulation.duration_s={seconds}") for part in ("--set", key)]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pyhess", "run", "pv-smoothing", *changes, "--out", folder]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        if status:
            raise SystemExit("The run failed.")
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    start_s = min(measure(120)[0] for _ in range(3))
    print(f"Starting and writing take {start_s:.1f} s, which the time per step leaves out")
    for days in (1, 10, 100, 365):
        taken_s, megabytes = min(measure(days * 86_400) for _ in range(3 if days < 100 else 1))
        per_step_us = (taken_s - start_s) / days / 86_400 * 1e6
        print(f"{days:4} days {taken_s:6.1f} s {per_step_us:6.2f} us a step {megabytes:6.0f} MB", flush=True)


if __name__ == "__main__":
    main()

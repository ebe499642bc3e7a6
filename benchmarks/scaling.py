"""Peak memory of the pipeline's heavy steps with 10 and with 100 simulated subjects.

Each count runs in a fresh process with one worker: reading the files, storing them, and the sweep.
"""

import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

COUNTS = (10, 100)
MOST_GROWTH = 1.25
DESIGN = {
    "gestures": ["fist", "open hand", "pinch", "point"],
    "trials": 6,
    "channels": 8,
    "fs": 2000,
    "seconds": 2,
}


def measure(subjects: int) -> None:
    import numpy as np

    from myostudy.datasets.simulate import simulate_subject
    from myostudy.datasets.store import read_subjects
    from myostudy.study.comparisons import sweep_plan
    from myostudy.study.engine import run
    from myostudy.study.settings import read_params, study_settings
    from myostudy.study.store import Store

    dataset = {"path": ".", "pattern": "{subject}_{gesture}_{trial}.npy", "fs": DESIGN["fs"]}
    params = read_params(Path(__file__).parents[1] / "params.yaml")
    study = study_settings(params, "simulated").changed({"dataset": dataset})
    with TemporaryDirectory() as recordings, TemporaryDirectory() as work:
        for subject in range(1, subjects + 1):
            for trial in simulate_subject(subject, **DESIGN):
                np.save(Path(recordings, f"{subject}_{trial.gesture}_{trial.trial}.npy"), trial.signal)
        size, started = sum(file.stat().st_size for file in Path(recordings).iterdir()), time.perf_counter()
        run(sweep_plan(study, lambda d: read_subjects(d, Path(recordings), Path(work))), Store(Path(work)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(size / 1e6, peak / 1e6, time.perf_counter() - started)


def main() -> None:
    print("| Simulated subjects | Recordings (MB) | Peak memory (MB) | Time (s) |\n|---|---|---|---|")
    environment, peaks = os.environ | {"MYOSTUDY_WORKERS": "1", "MYOSTUDY_SCHEDULER": ""}, []
    for count in COUNTS:
        command = [sys.executable, __file__, str(count)]
        output = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout
        size, peak, seconds = map(float, output.split())
        peaks.append(peak)
        print(f"| {count} | {size:.0f} | {peak:.0f} | {seconds:.0f} |")
    growth = peaks[-1] / peaks[0]
    outcome = "met" if growth <= MOST_GROWTH else "MISSED"
    print(f"\nMemory grew {growth:.2f} times; at most {MOST_GROWTH}: {outcome}.")


if __name__ == "__main__":
    measure(int(sys.argv[1])) if sys.argv[1:] else main()

"""Time `myostudy analyze` and `export` on 5 subjects of disco_gestures, each with 120 trials of 2 s."""

import json
import resource
import shutil
import subprocess
import sys
import time
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

PATTERN = "S{subject}/{session}/R_{trial}_C_{gesture}_EMG.csv"


def timed(*arguments):
    """Seconds on the clock, and of the processor."""
    started, before = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, "-m", "myostudy", *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - started, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


if not (data := Path("data/disco_gestures")).is_dir():
    sys.exit("This needs `myostudy fetch disco_gestures`.")
print("| Trials | Headline (%) | `analyze` | Its processor time | `export` |\n|---|--:|--:|--:|--:|")
with TemporaryDirectory() as scratch:
    home = Path(scratch)
    for subject, session, trial, gesture in product(range(1, 6), ["day1", "day2"], range(6), range(10)):
        name = PATTERN.format(subject=subject, session=session, trial=trial, gesture=gesture)
        (home / "emg" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(data / name, home / "emg" / name)
    for name, flags in {"Trimmed": [], "Whole": ["--no-trim-rest"]}.items():
        clock, used = timed(
            "analyze", home / "emg", "--pattern", PATTERN, "--fs", 200, "--out", home / name, *flags
        )
        export, _ = timed("export", home / name, "--out", home / f"{name} export")
        score = json.loads((home / name / "reports/my_study/metrics.json").read_bytes())["headline"]
        print(
            f"| {name} | {score['balanced_accuracy']:.1f} | {clock:.0f} s | {used:.0f} s | {export:.0f} s |"
        )

"""How often trials are taken for mostly rest, on each public dataset that has been fetched."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from myostudy.datasets.activity import TRIMMED_FROM, count_mostly_rest
from myostudy.datasets.public import DATASETS, load_subject

print("| Dataset | Trials | Mostly rest | Trimmed as a whole | Subjects who alone would be |")
print("|---|--:|--:|---|--:|")
for name, public in DATASETS.items():
    if name == "disco_activities" or not (folder := Path("data", name)).is_dir():
        continue
    counts = []
    for subject in public.subjects:
        # As a user's files would be: Ninapro's movements by their labels, and all others whole.
        trials = load_subject(name, folder, subject, uncut=name != "ninapro_db5")
        counts.append([len(trials), count_mostly_rest([replace(t, active=None) for t in trials], False)])
    trials, resting = np.transpose(counts)
    whole, alone = resting.sum() > TRIMMED_FROM * trials.sum(), (resting > TRIMMED_FROM * trials).sum()
    print(
        f"| `{name}` | {trials.sum():,} | {resting.sum():,} | {'Yes' if whole else 'No'} "
        f"| {alone} of {len(trials)} |"
    )

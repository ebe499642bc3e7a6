"""How long explore.ipynb takes to answer a control, for each study whose data is here."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from myostudy.notebook.explore.panel import Explorer
from myostudy.study.store import Store

TARGET_SECONDS = 2


def seconds_to_follow(explorer: Explorer, control: str, value: object) -> float:
    started = time.perf_counter()
    explorer.controls[control].value = value
    return time.perf_counter() - started


def main() -> None:
    started = time.perf_counter()
    explorer = Explorer("simulated", Path(__file__).resolve().parents[1])
    controls, opening = explorer.controls, time.perf_counter() - started
    # Stored results would answer at once.
    explorer.session.store = Store(Path((empty := TemporaryDirectory()).name))
    print(f"Seconds until the pictures are drawn. Target: {TARGET_SECONDS} s for each move within a study.\n")
    print("| Study | Opening it | Subject | Filter | Window | Features | Slowest classifier | Met |")
    print("|---|---|---|---|---|---|---|---|")
    for study in controls["study"].options:
        is_open = study == controls["study"].value
        seconds = [opening if is_open else seconds_to_follow(explorer, "study", study)]
        if explorer.button.disabled:
            print(f"| {study} | no data | | | | | | not measured |")
            continue
        moves = {
            "subject": controls["subject"].options[1],
            "filter": "high-pass, 50 Hz notch",
            "window": "300 ms",
            "features": ("tdar",),
        }
        seconds += [seconds_to_follow(explorer, control, value) for control, value in moves.items()]
        rivals = controls["classifier"].options[1:]
        seconds.append(max(seconds_to_follow(explorer, "classifier", rival) for rival in rivals))
        assert not explorer.button.disabled, explorer.status.value
        cells = " | ".join(f"{value:.2f}" for value in seconds)
        print(f"| {study} | {cells} | {'yes' if max(seconds[1:]) <= TARGET_SECONDS else 'no'} |")
    empty.cleanup()


if __name__ == "__main__":
    main()

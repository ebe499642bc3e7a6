"""How long `evaluate` takes with an empty store, and again in a new process."""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

CALL = """
import sys, time
from myostudy import evaluate
started = time.perf_counter()
evaluate(["Hudgins with LDA", "decoder"], ["3dc"], cache=sys.argv[1]).scores
print(time.perf_counter() - started)
"""


def main() -> None:
    root = Path(__file__).resolve().parents[1]
    if not (root / "data/3dc").is_dir():
        sys.exit("data/3dc is not here; `myostudy fetch 3dc` gets it")
    print("| Hudgins with LDA and the decoder on 3dc | The call (s) | With Python's start and imports (s) |")
    print("|---|--:|--:|")
    with TemporaryDirectory() as store:
        for name in ("With an empty store", "The same again"):
            started = time.perf_counter()
            seconds = float(subprocess.check_output([sys.executable, "-c", CALL, store], cwd=root))
            print(f"| {name} | {seconds:.1f} | {time.perf_counter() - started:.1f} |")


if __name__ == "__main__":
    main()

"""The decoder's speed and memory, on one thread. Times are CPU times, which other work disturbs least."""

import multiprocessing
import resource
import sys
import tracemalloc
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import process_time

import numpy as np
from threadpoolctl import threadpool_limits

from myostudy import Decoder, InputError
from myostudy.core.trials import Signal
from myostudy.datasets.public import DATASETS, load_subject
from myostudy.decoder import CommandStream, Stream

DATA = Path(__file__).resolve().parents[1] / "data" / "3dc"


def fit(subject: str, ignore: str = "", **options: bool) -> tuple[Decoder, float, Signal]:
    """Return the decoder, the seconds that it took to fit, and a minute of other signal."""
    trials = load_subject("3dc", DATA, subject)
    training = [trial for trial in trials if trial.session == "train"]
    start = process_time()
    decoder = Decoder(fs=1000).set_params(**options)
    everyday = [t.signal for t in training if t.gesture == ignore]
    training = [trial for trial in training if trial.gesture != ignore]
    decoder.fit([t.signal for t in training], [t.gesture for t in training], ignore=everyday)
    seconds = process_time() - start
    return decoder, seconds, np.vstack([t.signal for t in trials if t.session == "test"])[:60_000]


def stream_times(decoder: Decoder, signal: Signal, size: int, adapt: bool = False) -> Signal:
    """Milliseconds for each decision, with all the pushes that led to it."""
    stream, times, start = decoder.stream(adapt=adapt), [], process_time()
    for first in range(0, len(signal), size):
        if decided := len(stream.push(signal[first : first + size])):
            times.append(1000 * (process_time() - start) / decided)
            start = process_time()
    return np.array(times)


def command_times(decoder: Decoder, signal: Signal, adapt: bool) -> Signal:
    """Milliseconds for each window of a command stream."""
    stream, times = decoder.commands("neutral", adapt), []
    stream.push(signal[: decoder.window_])
    for first in range(decoder.window_, len(signal), decoder.step_):
        start = process_time()
        stream.push(signal[first : first + decoder.step_])
        times.append(1000 * (process_time() - start))
    return np.array(times)


def growth_kb(stream: Stream | CommandStream, minute: Signal) -> float:
    """Memory held after an hour of streaming, less that held after its first minute."""
    held = np.zeros(60)
    tracemalloc.start()
    for number in range(len(held)):
        for chunk in np.split(minute, 60):
            stream.push(chunk)
        held[number] = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return float(held[-1] - held[0]) / 1000


def fit_simulated(trials: int, seconds: int, channels: int, reworn: bool) -> tuple[float, float]:
    """Seconds, and the peak GB of the process, signals included. Each gesture is noise with its own gains."""
    random, gestures = np.random.default_rng(0), np.arange(trials) % 11
    gains = random.lognormal(0, 0.5, (11, channels))
    signals = [random.normal(0, gains[gesture], (2048 * seconds, channels)) for gesture in gestures]
    start = process_time()
    with threadpool_limits(1):
        Decoder(fs=2048, reworn=reworn).fit(signals, gestures)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return process_time() - start, peak / (1e9 if sys.platform == "darwin" else 1e6)


def report(measure: str, result: str) -> None:
    print(f"| {measure} | {result} |", flush=True)


def report_times(measure: str, times: Signal) -> None:
    report(measure, f"{times.mean():.2f} ms ({np.percentile(times, 99):.2f})")


def main() -> None:
    warnings.filterwarnings("ignore", "The signal is lost")  # 3dc has a few corrupt samples.
    print("3dc: 10 channels at 1000 Hz, 11 gestures, a decision every 25 ms. In brackets: 99th percentile.\n")
    print("| Measure | Result |\n|---|--:|")
    for measure, size in {
        "Fit with `reworn`: 660 simulated trials of 6 s, 4 channels at 2048 Hz": (660, 6, 4, True),
        "Fit a grid: 32 simulated trials of 3 s, 256 channels at 2048 Hz": (32, 3, 256, False),
    }.items():
        # A new process has a peak of its own.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            report(measure, "{:.0f} s, {:.2f} GB".format(*pool.submit(fit_simulated, *size).result()))
    decoders, seconds, signals = zip(*map(fit, DATASETS["3dc"].subjects), strict=True)
    plain, signal, (ring, *_) = decoders[0], signals[0], fit("1", ring=True, reworn=True)
    report("Fit, slowest of the six subjects", f"{max(seconds):.2f} s")
    report("Offline decision", f"{stream_times(plain, signal, len(signal))[0]:.2f} ms")
    for name, decoder in {"": plain, " with `ring` and `reworn`": ring}.items():
        report_times(f"Streamed decision{name}", stream_times(decoder, signal, 25))
        report_times(f"Adapting decision{name}", stream_times(decoder, signal, 25, adapt=True))
    report_times("Streamed decision, pushed a sample at a time", stream_times(plain, signal, 1))
    plain.set_params(smoothing="bayes", reject=0.9)
    report_times("Streamed decision with fusion and rejection", stream_times(plain, signal, 25))
    report("Memory gained in an hour of streaming", f"{growth_kb(plain.stream(), signal):.1f} kB")
    report(
        "The same, adapting, with `ring` and `reworn`", f"{growth_kb(ring.stream(adapt=True), signal):.1f} kB"
    )
    # Supination stands in for everyday activity.
    (worn, *_), (worn_ring, *_) = fit("1", "supination"), fit("1", "supination", ring=True, reworn=True)
    report_times(
        "A window of commands", command_times(plain.set_params(smoothing=None, reject=None), signal, False)
    )
    report_times("The same with `ignore`", command_times(worn, signal, False))
    report_times("The same, adapting, with `ring` and `reworn`", command_times(worn_ring, signal, True))
    report(
        "Memory gained in an hour of those",
        f"{growth_kb(worn_ring.commands('neutral', True), signal):.1f} kB",
    )


def run(benchmark: Callable[[], None]) -> None:
    """On one thread, and with a plain message if a dataset is missing."""
    try:
        with threadpool_limits(1):
            benchmark()
    except InputError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    run(main)

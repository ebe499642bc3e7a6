"""A trial: one performance of one gesture, with the labels that every later step keeps."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]

LABELS = ["subject", "arm", "session", "gesture", "trial"]
# In the place of a gesture: a recording of activity in which nothing is meant as one.
EVERYDAY = "(everyday)"


@dataclass(frozen=True, eq=False)
class Trial:
    """``signal`` is (samples, channels) at ``fs`` Hz. The five labels are text, and together unique.

    ``arm`` and ``session`` are empty where a dataset has only one. If the trial is known to hold rest too,
    ``active`` has the samples at which the gesture starts and stops.
    """

    signal: Signal
    fs: float
    channels: tuple[str, ...]
    subject: str
    gesture: str
    trial: str
    arm: str = ""
    session: str = ""
    unit: str = ""
    active: tuple[int, int] | None = None

    def cut(self) -> Self:
        """The gesture alone."""
        return (
            replace(self, signal=self.signal[slice(*self.active)].copy(), active=None)
            if self.active
            else self
        )

    @property
    def labels(self) -> dict[str, str]:
        return {label: getattr(self, label) for label in LABELS}

    def __str__(self) -> str:
        return ", ".join(f"{label} {value}" for label, value in self.labels.items() if value)

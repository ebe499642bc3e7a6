"""A report's headline: one score, beside what can be had without the signal."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from myostudy.core.trials import LABELS
from myostudy.results.accuracy import Per, accuracy, chance, commonest_share, decide, is_unbalanced

ACCURACY, BALANCED = "accuracy", "balanced accuracy"
# A lead over chance of fewer points is of no use, however steady.
_LEAST_LEAD = 3
# Of stored figures. With 2, 42.349 would become 42.35, and be printed as 42.4 beside another page's 42.3.
DECIMALS = 6


@dataclass(frozen=True)
class Headline:
    """Means over subjects, in percent. ``measure`` names the one that leads.

    With very few test trials, not even a perfect score ``could_beat_chance``.
    """

    measure: str
    per: str
    accuracy: float
    balanced_accuracy: float
    chance: float
    commonest_gesture: str
    always_commonest: float
    beats_chance: bool
    could_beat_chance: bool = True
    model: str = "the method"

    def __str__(self) -> str:
        always = f"always answering {self.commonest_gesture}"
        if self.measure == BALANCED:
            scores = (
                f"a balanced accuracy of {self.balanced_accuracy:.1f}% per {self.per}, where a guess gets "
                f"{self.chance:.1f}%. The gestures are unbalanced: its plain accuracy is "
                f"{self.accuracy:.1f}%, and {always} gets {self.always_commonest:.1f}%."
            )
        else:
            scores = (
                f"{self.accuracy:.1f}% per {self.per}, where a guess gets {self.chance:.1f}%, "
                f"and always naming the commonest gesture {self.always_commonest:.1f}%."
            )
        verdict = f" As far as these trials can show, the model does no better than chance, or than {always}."
        if not self.could_beat_chance:
            verdict = " The test trials are too few to tell any score from chance. Record more."
        return f"On held-out trials {self.model} gets {scores}{'' if self.beats_chance else verdict}"


def judge(predictions: pd.DataFrame, per: Per, model: str = "the method") -> Headline:
    """``predictions`` are of one method and protocol."""
    decisions = decide(predictions, per)
    even, commonest = chance(decisions), commonest_share(decisions)
    balanced = accuracy(decisions, ["subject", "gesture"]).groupby("subject")["accuracy"].mean().mean()
    counts = decisions.groupby(["subject", "gesture"], sort=False)["decisions"].sum()
    names = {gesture for _, gesture in counts.groupby("subject").idxmax()}
    estimated, largest = _errors_of_a_guess(decisions)
    beats = bool(balanced - even > max(_LEAST_LEAD, 2 * min(estimated, largest)))
    return Headline(
        measure=BALANCED if is_unbalanced(commonest, even) else ACCURACY,
        per=per,
        accuracy=round(float(accuracy(decisions, ["subject"])["accuracy"].mean()), DECIMALS),
        balanced_accuracy=round(float(balanced), DECIMALS),
        chance=round(even, DECIMALS),
        commonest_gesture=names.pop() if len(names) == 1 else "each subject's commonest gesture",
        always_commonest=round(commonest, DECIMALS),
        beats_chance=beats,
        could_beat_chance=beats or 100 - even > 2 * largest,
        model=model,
    )


def _errors_of_a_guess(decisions: pd.DataFrame) -> tuple[float, float]:
    """The standard error that the balanced accuracy would have if the answers ignored the gesture.

    The trial is the unit, since its windows are alike. All trials would then get their answers alike, so the
    first estimate takes their spread over all gestures: within one, a few trials often show none. The second
    is for one even guess for each trial, which is about as large as the error can be.
    """
    variances = []
    for _, rows in decisions.groupby("subject"):
        answers = rows.pivot_table("decisions", list(LABELS), "predicted", "sum", fill_value=0)
        trials = answers.groupby("gesture").size()
        shares = answers.div(answers.sum(axis=1), axis=0).reindex(columns=trials.index, fill_value=0)
        guess = 1 / len(trials)
        spreads = shares.var().fillna(0), guess * (1 - guess)
        variances.append([(spread / trials).sum() * guess**2 for spread in spreads])
    estimated, largest = 100 * np.sqrt(np.sum(variances, axis=0)) / len(variances)
    return float(estimated), float(largest)

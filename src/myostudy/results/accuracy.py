"""Votes, accuracy, confusion and the rates, from a table of predictions."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Literal

import pandas as pd

from myostudy.core.errors import InputError

Per = Literal["window", "trial"]

_KEYS = ["method", "protocol", "subject"]


def decide(predictions: pd.DataFrame, per: Per) -> pd.DataFrame:
    """Count ``decisions`` per window, or one per trial by majority vote. The first gesture wins a tie."""
    if per == "window":
        return predictions.rename(columns={"windows": "decisions"})
    one_vote = [column for column in predictions if column not in ("part", "predicted", "windows")]
    votes = predictions.groupby([*one_vote, "predicted"], sort=False, as_index=False)["windows"].sum()
    winners = votes.groupby(one_vote, sort=False)["windows"].idxmax()
    return votes.loc[winners].drop(columns="windows").assign(decisions=1)


def accuracy(decisions: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The percentage of right decisions in each group."""
    counts = decisions.assign(right=decisions["decisions"] * (decisions["predicted"] == decisions["gesture"]))
    sums = counts.groupby(list(by), sort=False)[["right", "decisions"]].sum()
    return (100 * sums["right"] / sums["decisions"]).rename("accuracy").reset_index()


def level_scores(
    predictions: pd.DataFrame, variants: pd.DataFrame, per: Per, also_by: Sequence[str] = ()
) -> pd.DataFrame:
    """Each subject's accuracy for each row of ``variants`` and each protocol."""
    scores = accuracy(decide(predictions, per), ["method", "protocol", *also_by, "subject"])
    return variants.merge(scores, on="method").drop(columns="method")


def arm_scores(
    predictions: pd.DataFrame, variants: pd.DataFrame, per: Per, also_by: Sequence[str] = ()
) -> pd.DataFrame:
    """``level_scores`` over all arms, where ``arm`` is empty, and for each arm if there are several."""
    scores = level_scores(predictions, variants, per, also_by).assign(arm="")
    if predictions["arm"].nunique() == 1:
        return scores
    return pd.concat([scores, level_scores(predictions, variants, per, [*also_by, "arm"])], ignore_index=True)


def confusion(decisions: pd.DataFrame) -> pd.DataFrame:
    """Rows are the gestures made and add up to 100; columns are the answers, predicted or not."""
    counts = decisions.pivot_table("decisions", "gesture", "predicted", "sum", fill_value=0, sort=False)
    answers = list(dict.fromkeys([*counts.index, *counts.columns]))
    return 100 * counts.reindex(columns=answers, fill_value=0).div(counts.sum(axis=1), axis=0)


def chance(decisions: pd.DataFrame) -> float:
    """The accuracy of guessing evenly among a subject's gestures, as the mean over subjects."""
    return float((100 / decisions.groupby("subject")["gesture"].nunique()).mean())


def commonest_share(decisions: pd.DataFrame) -> float:
    """The accuracy of always naming a subject's commonest gesture, as the mean over subjects."""
    counts = decisions.groupby(["subject", "gesture"])["decisions"].sum().groupby("subject")
    return float((100 * counts.max() / counts.sum()).mean())


def is_unbalanced(commonest: float, chance: float) -> bool:
    """Whether always naming the commonest gesture scores a quarter more than an even guess."""
    return bool(commonest >= 1.25 * chance)


def blind_accuracy(decisions: pd.DataFrame) -> float:
    """What plain accuracy must beat: an even guess, or among unbalanced gestures the commonest."""
    commonest, even = commonest_share(decisions), chance(decisions)
    return commonest if is_unbalanced(commonest, even) else even


def spread(scores: pd.DataFrame, rows: Sequence[str], columns: Sequence[str] | str) -> pd.DataFrame:
    """Lay mean accuracies out as a wide table, in order of appearance."""
    return scores.pivot_table("accuracy", list(rows), columns, sort=False)


def accuracy_by_part(predictions: pd.DataFrame, per: Per) -> pd.DataFrame:
    """For protocols that score training data: each subject's accuracy on each part, and ``overall``.

    ``leak`` is what the training and validation rows add to the accuracy of the very same models.
    """
    leaky = predictions[
        predictions["protocol"].isin(predictions.query("part != 'test'")["protocol"].unique())
    ]
    if leaky.empty:
        return pd.DataFrame(columns=[*_KEYS, "test", "overall", "leak"])
    parts = {part: leaky[leaky["part"] == part] for part in ("train", "validation", "test")} | {
        "overall": leaky
    }
    scores = {
        part: accuracy(decide(rows, per), _KEYS).set_index(_KEYS)["accuracy"]
        for part, rows in parts.items()
        if len(rows)
    }
    table = pd.concat(scores, axis=1, sort=False).reset_index()
    return table.assign(leak=table["overall"] - table["test"])


def bit_transfer_rate(accuracy: float, n_classes: int, seconds: float) -> float:
    """Return Wolpaw's rate in bits per minute, which is zero at or below chance.

    ``accuracy`` is a share from 0 to 1, and ``seconds`` the time that one decision takes.

    >>> round(bit_transfer_rate(accuracy=0.95, n_classes=12, seconds=5), 2)
    37.51
    """
    if not isinstance(accuracy, Real) or not 0 <= accuracy <= 1:
        raise InputError(f"accuracy must be a share from 0 to 1, not a percentage; got {accuracy!r}.")
    if not isinstance(n_classes, Integral) or n_classes < 2:
        raise InputError(f"n_classes must be a whole number, at least 2; got {n_classes!r}.")
    if not isinstance(seconds, Real) or not 0 < seconds < math.inf:
        raise InputError(f"seconds must be the positive time that a decision takes; got {seconds!r}.")
    if accuracy <= 1 / n_classes:
        return 0.0
    bits = math.log2(n_classes) + accuracy * math.log2(accuracy)
    if accuracy < 1:
        bits += (1 - accuracy) * math.log2((1 - accuracy) / (n_classes - 1))
    return float(60 / seconds * max(bits, 0))


def gesture_rates(decisions: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Sensitivity and specificity of each gesture against the rest, in each group.

    A gesture that is never predicted has sensitivity 0 and specificity 100.
    """
    keys = [*by, "gesture"]
    right = decisions["decisions"] * (decisions["predicted"] == decisions["gesture"])
    counts = decisions.assign(right=right).groupby(keys, sort=False)[["decisions", "right"]].sum()
    said = decisions.groupby([*by, "predicted"])["decisions"].sum().reindex(counts.index, fill_value=0)
    others = counts.groupby(list(by))["decisions"].transform("sum") - counts["decisions"]
    false_alarms = (said - counts["right"]) / others.clip(lower=1)
    rates = {"sensitivity": counts["right"] / counts["decisions"], "specificity": 1 - false_alarms}
    return (100 * pd.DataFrame(rates)).reset_index()


def subject_measures(predictions: pd.DataFrame, fits: pd.DataFrame, per: Per) -> pd.DataFrame:
    """Every measure for each method, protocol and subject. Rates of gestures are averaged.

    A decision is taken to last ``seconds``: the window, or for a vote the whole trial.
    Wolpaw's rate supposes equally likely gestures, so among unbalanced ones it takes the mean sensitivity.
    """
    keys = _KEYS
    decisions = decide(predictions, per)
    rates = gesture_rates(decisions, keys).groupby(keys, sort=False)
    trials = decisions.drop_duplicates([*keys, "arm", "session", "gesture", "trial"]).groupby(keys).size()
    table = accuracy(decisions, keys).set_index(keys)
    table = table.join(rates[["sensitivity", "specificity"]].mean()).assign(
        gestures=rates.size(), trials=trials
    )
    seconds = fits.groupby(keys)[f"{per}_seconds"].mean()
    # A fit on pooled subjects belongs to none of them.
    shared = seconds.groupby(keys[:2]).mean().reindex(table.index.droplevel("subject")).set_axis(table.index)
    table["seconds"] = seconds.reindex(table.index).fillna(shared)
    measure = {
        group: "sensitivity" if is_unbalanced(commonest_share(rows), chance(rows)) else "accuracy"
        for group, rows in decisions.groupby(keys[:2])
    }
    table["bit_transfer_rate"] = [
        bit_transfer_rate(getattr(row, measure[row.Index[:2]]) / 100, row.gestures, row.seconds)
        if row.gestures > 1
        else 0
        for row in table.itertuples()
    ]
    return table.reset_index()

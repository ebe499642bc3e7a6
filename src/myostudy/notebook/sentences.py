"""Results in sentences. Wins and losses are told by one rule."""

import pandas as pd

from myostudy.results.head_to_head import REPLICATION_POINTS
from myostudy.study.named_methods import HUDGINS

# About the longest delay that users of a prosthesis accept (Englehart and Hudgins, 2003).
TOLERATED_MS = 300


def against_best_rival(leads: pd.DataFrame) -> list[str]:
    """For each dataset and way of comparing, the decoder beside the rival with the best mean."""
    return [
        f"On {row.dataset}, {row.level}, the decoder is {_standing(row)} {row.rival}: "
        f"{row.difference:+.1f} points ({row.low_corrected:+.1f} to {row.high_corrected:+.1f}), "
        f"and ahead in {row.subjects_ahead} of {row.subjects} subjects."
        for _, row in _strongest(leads).iterrows()
    ]


def tally(leads: pd.DataFrame) -> list[str]:
    """For each dataset, how the decoder stands in every condition against that condition's best baseline."""
    sentences = []
    for dataset, rows in _strongest(leads).groupby("dataset", sort=False):
        told = rows["level"] + rows["difference"].map(" ({:+.1f})".format)
        groups = told.groupby(rows.apply(_standing, axis=1), sort=True)
        parts = [f"{standing} that baseline in: {'; '.join(conditions)}" for standing, conditions in groups]
        sentences.append(f"On {dataset} the decoder is {'. It is '.join(parts)}.")
    return sentences


def means_at(scores: pd.DataFrame, level: str, method: str | None = None) -> str:
    """The mean of one method at a level, or of whichever is best there, on each dataset."""
    rows = scores[(scores["level"] == level) & (scores["method"] == method if method else True)]
    means = rows.groupby(["dataset", "method"], sort=False)["accuracy"].mean().groupby("dataset", sort=False)
    return "; ".join(f"{mean:.1f}% on {dataset}" for dataset, mean in means.max().items())


def on_replication(replication: pd.DataFrame) -> list[str]:
    return [
        f"On {row.dataset}, {HUDGINS} gets {row.accuracy:.2f}% for the published {row.published:g}%: "
        f"{'within' if abs(row.accuracy_minus_published) <= REPLICATION_POINTS else 'not within'} "
        f"{REPLICATION_POINTS:g} points."
        for row in replication[replication["subject"] == "mean"].itertuples()
    ]


def where_verdicts_change(table: pd.DataFrame) -> list[str]:
    """A sentence for each reading under which the headline, or another claim, fares otherwise."""
    usual, sentences = set(table.loc[table["is_ours"], "verdict"]), []
    for row in table.itertuples():
        changes = [f"The main accuracy becomes “{row.verdict}”."] if row.verdict not in usual else []
        changes += [f"Held out, {row.other_claims}."] if row.other_claims else []
        sentences += [f"{row.choice} → {row.level}. {' '.join(changes)}"] if changes else []
    return sentences or ["No verdict changes under any of these readings."]


def _strongest(leads: pd.DataFrame) -> pd.DataFrame:
    best = leads.loc[leads.groupby(["dataset", "level"], sort=False)["difference"].idxmin()]
    return pd.concat(rows for _, rows in best.groupby("dataset", sort=False))


def _standing(test: pd.Series) -> str:
    if test["low_corrected"] > 0:
        return "clearly ahead of"
    return "clearly behind" if test["high_corrected"] < 0 else "not clearly apart from"

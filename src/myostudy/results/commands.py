"""The section ``commands``: from each trial's commands to each subject's scores."""

from collections.abc import Mapping

import pandas as pd

from myostudy.core.errors import InputError, suggest
from myostudy.results.accuracy import accuracy, decide
from myostudy.results.control import control_scores
from myostudy.results.head_to_head import SEEN, UNSEEN
from myostudy.results.tables import Results
from myostudy.study.commands import DEFAULTS, Worn
from myostudy.study.named_methods import BASELINES, BEST_BASELINE

_KEYS = ["method", "placement", "condition", "caution", "subject"]
_HEADINGS = {
    "accuracy": "accuracy",
    "hits": "hits_percent",
    "wrong": "wrong_percent",
    "delay": "delay_ms",
    "false_per_hour": "false_per_hour",
}


class CommandTables:
    """``settings`` and ``results`` are by block of the section."""

    def __init__(self, settings: Mapping[str, Worn], results: Mapping[str, Results]) -> None:
        self.settings, self.results = settings, results

    def scores(self, block: str, *also_by: str, all_cautions: bool = False) -> pd.DataFrame:
        """Each subject's accuracy and control, by ``method``, ``placement``, ``remedy`` and ``caution``.

        ``people`` tells whether the design has seen the subject, and ``is_usual`` marks the block's caution.
        """
        results, keys = self._of(block), [*_KEYS, *also_by]
        windows = accuracy(decide(results.predictions, "window"), keys)
        table = control_scores(results.commands, keys).merge(windows, how="left")
        table["is_usual"] = table["caution"] == f"{self.settings[block].caution:g}"
        table = table if all_cautions else table[table["is_usual"]]
        is_seen = table.isin(self.settings[block].design_data).any(axis=1)
        table = table.assign(
            people=is_seen.map({True: SEEN, False: UNSEEN}), caution=table["caution"].astype(float)
        )
        return table.rename(columns={"condition": "remedy"}).reset_index(drop=True)

    @staticmethod
    def means(scores: pd.DataFrame, *by: str) -> pd.DataFrame:
        """Over subjects, in the order of appearance. By ``people``, it also has the mean over all."""
        scores = pd.concat([scores, scores.assign(people="all")]) if "people" in by else scores
        ordered = scores.assign(**{key: pd.Categorical(scores[key], scores[key].unique()) for key in by})
        table = ordered.groupby(list(by), observed=True)[list(_HEADINGS)].mean()
        return table.dropna(axis=1, how="all").rename(columns=_HEADINGS)

    @staticmethod
    def with_best_baseline(scores: pd.DataFrame) -> pd.DataFrame:
        """Keep the baseline with the most hits, and then the fewest false commands, with all remedies."""
        is_baseline = scores["method"].isin(BASELINES)
        usual = scores[is_baseline & scores["remedy"].isin(DEFAULTS) & scores["is_usual"]]
        if usual.empty:
            return scores
        means = (
            usual[usual["remedy"] == usual["remedy"].iloc[-1]]
            .groupby("method")[["hits", "false_per_hour"]]
            .mean()
        )
        best = means.round(6).sort_values(["hits", "false_per_hour"], ascending=[False, True]).index[0]
        kept = scores[~is_baseline | (scores["method"] == best)]
        return kept.replace({"method": {best: f"{BEST_BASELINE}: {best}"}})

    def _of(self, block: str) -> Results:
        if block not in self.results:
            raise InputError(f"params.yaml has no block commands.{block}. {suggest(block, self.results)}")
        return self.results[block]

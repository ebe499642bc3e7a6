"""The section ``commands``: from each trial's commands to each subject's scores."""

from collections.abc import Mapping

import pandas as pd

from myostudy.core.errors import InputError, suggest
from myostudy.results.accuracy import accuracy, decide
from myostudy.results.control import control_scores
from myostudy.results.head_to_head import SEEN, UNSEEN
from myostudy.results.tables import Results
from myostudy.study.commands import Worn

_KEYS = ["method", "placement", "condition", "caution", "subject"]


class CommandTables:
    """``settings`` and ``results`` are by block of the section."""

    def __init__(self, settings: Mapping[str, Worn], results: Mapping[str, Results]) -> None:
        self.settings, self.results = settings, results

    def trials(self, block: str) -> pd.DataFrame:
        """A row for each method, remedy and tested trial, at the block's own caution."""
        rows = self._of(block).commands.rename(columns={"condition": "remedy"})
        return rows[rows["caution"] == f"{self.settings[block].caution:g}"]

    def scores(self, block: str, *also_by: str, all_cautions: bool = False) -> pd.DataFrame:
        """Each subject's accuracy and control, by ``method``, ``placement``, ``remedy`` and ``caution``.

        ``people`` tells whether the design has seen the subject.
        """
        results, keys = self._of(block), [*_KEYS, *also_by]
        windows = accuracy(decide(results.predictions, "window"), keys)
        table = control_scores(results.commands, keys).merge(windows, how="left")
        table = table if all_cautions else table[table["caution"] == f"{self.settings[block].caution:g}"]
        is_seen = table.isin(self.settings[block].design_data).any(axis=1)
        table = table.assign(
            people=is_seen.map({True: SEEN, False: UNSEEN}), caution=table["caution"].astype(float)
        )
        return table.rename(columns={"condition": "remedy"}).reset_index(drop=True)

    def _of(self, block: str) -> Results:
        if block not in self.results:
            raise InputError(f"params.yaml has no block commands.{block}. {suggest(block, self.results)}")
        return self.results[block]

"""How well a method controls a device: hits, wrong and false commands, and delay."""

from collections.abc import Sequence

import pandas as pd

MEASURES = ["hits", "wrong", "missed", "delay", "false_per_hour", "at_rest_per_hour"]


def control_scores(commands: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """A row for each group of a table that has a row for each trial. A measure with no trials is NaN.

    Of the trials of a gesture, in percent, ``hits`` gave just one command, the right one; ``missed`` gave
    none; and the others are ``wrong``. ``delay`` is the hits' median in ms. The commands an hour are those in
    everyday activity, and in trials of rest.
    """
    made, count = commands["kind"] == "gesture", commands["commands"]
    hit = (count == 1) & (commands["right"] == 1)
    shares = {"hits": hit, "wrong": ~hit & (count > 0), "missed": count == 0}
    groups = [commands[key] for key in by]
    table = pd.DataFrame({name: (100.0 * is_so).where(made) for name, is_so in shares.items()})
    table = table.groupby(groups, sort=False).mean()
    table["delay"] = (1000 * commands["delay"].astype(float)).where(made & hit).groupby(groups).median()
    for name, kind in {"false_per_hour": "everyday", "at_rest_per_hour": "rest"}.items():
        sums = (
            commands[["commands", "seconds"]].where(commands["kind"] == kind).groupby(groups).sum(min_count=1)
        )
        table[name] = 3600 * sums["commands"] / sums["seconds"]
    return table.reset_index()

"""The verdicts under each reading of what a paper leaves open."""

from dataclasses import replace

import pandas as pd

from myostudy.results.findings import Findings
from myostudy.results.rules import FAILS, HOLDS, UNDECIDED, Case, judge
from myostudy.results.tables import Results
from myostudy.results.verdicts import claims_table, why_not_comparable
from myostudy.study.comparisons import OWN, OpenChoice, classifier_variants, open_choices
from myostudy.study.settings import HELD_OUT, Study

_TOLD = {HOLDS: "then holds", FAILS: "then fails", UNDECIDED: "is then undecided"}
HEADLINE = "accuracy"
COLUMNS = [
    *["study", "choice", "level", "held_out", "verdict", "held_out_low", "held_out_high"],
    *["as_published", "published", "is_ours", "data", "other_claims"],
]


def open_choices_table(name: str, study: Study, results: Results) -> pd.DataFrame:
    """A row for each reading: the headline claim, and the ``other_claims`` that fare otherwise held out."""
    choices, rows = open_choices(study) if HEADLINE in study.claims else [], []
    ours = next((_judged(name, choice, results) for choice in choices if choice.is_ours), None)
    for choice in choices:
        headline, outcomes = ours if ours and choice.is_ours else _judged(name, choice, results)
        changed = [key for key in outcomes if ours and outcomes[key] != ours[1].get(key)]
        changes = [f"“{study.claims[key].statement.rstrip('.')}” {_TOLD[outcomes[key]]}" for key in changed]
        labels = {"choice": choice.choice, "level": choice.level, "is_ours": choice.is_ours}
        rows.append(headline.to_dict() | labels | {"other_claims": "; ".join(changes)})
    return pd.DataFrame(rows, columns=COLUMNS)


def where_verdicts_change(table: pd.DataFrame) -> list[str]:
    """A sentence for each reading under which the headline, or another claim, fares otherwise."""
    usual, sentences = set(table.loc[table["is_ours"], "verdict"]), []
    for row in table.itertuples():
        changes = [f"The main accuracy becomes “{row.verdict}”."] if row.verdict not in usual else []
        changes += [f"Held out, {row.other_claims}."] if row.other_claims else []
        sentences += [f"{row.choice} → {row.level}. {' '.join(changes)}"] if changes else []
    return sentences or ["No verdict changes under any of these readings."]


def _judged(name: str, choice: OpenChoice, results: Results) -> tuple[pd.Series, dict[str, str]]:
    study, sweep = choice.study, replace(results.where(**choice.labels), variants=choice.variants.table)
    own = sweep.of(OWN).relabelled("method", {OWN: study.classifier.name})
    findings = Findings(study, sweep, replace(own, variants=classifier_variants(study).table))
    outcomes = {
        key: judge(Case(claim, findings, claim.protocol or HELD_OUT, as_published=False)).outcome
        for key, claim in study.claims.items()
        if key != HEADLINE and not why_not_comparable(claim, findings)
    }
    only_headline = study.model_copy(update={"claims": {HEADLINE: study.claims[HEADLINE]}})
    return claims_table(name, replace(findings, study=only_headline)).iloc[0], outcomes

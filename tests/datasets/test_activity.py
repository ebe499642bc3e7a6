"""Brief gestures are found by the signal, and rest and held gestures are left alone."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from myostudy import Decoder, evaluate, open_dataset
from myostudy.cli import main
from myostudy.core.trials import Trial
from myostudy.datasets.activity import TRIMMED_FROM, count_mostly_rest, mark_active
from myostudy.datasets.public import load_subject
from myostudy.pipeline.compendium.analysis import prepare

FS, PATTERN = 200, "{gesture}-{trial}.csv"
GAINS = {"fist": [20, 5], "point": [5, 20], "rest": [1, 1]}


def trial(gesture, number, *bursts, offset=0):
    """Two seconds of noise, which is louder in each (start, stop) of ``bursts``."""
    level = np.ones((2 * FS, 2))
    for start, stop in bursts:
        level[start:stop] = GAINS.get(gesture, 20)
    noise = np.random.default_rng([number, len(gesture)]).normal(size=level.shape)
    return Trial(level * noise + offset, FS, ("1", "2"), "1", gesture, str(number))


def brief(**options):
    return [trial(name, n, (40 * n, 40 * n + 100), **options) for name in GAINS for n in range(1, 5)]


@pytest.fixture
def folder(tmp_path, monkeypatch, one_worker):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "emg").mkdir()
    for each in brief():
        np.savetxt(tmp_path / "emg" / PATTERN.format(**each.labels), each.signal, "%.4f", ",")
    return "emg"


@pytest.mark.parametrize("offset", [0, 2048])
def test_the_active_part_is_where_the_gesture_was_planted(offset):
    marked = mark_active(trials := brief(offset=offset), False)
    assert count_mostly_rest(trials, False) == 8
    for each in marked[:8]:
        assert each.active == pytest.approx((40 * int(each.trial), 40 * int(each.trial) + 100), abs=12)
    assert [each.active for each in marked[8:]] == [None] * 4


def test_an_envelope_goes_by_its_level():
    trials = [
        replace(t, signal=np.abs(t.signal) * 0.01 + 1 + 9 * (np.arange(400) // 100 == 1)[:, None])
        for t in brief()
    ]
    assert mark_active(trials, True)[0].active == pytest.approx((100, 200), abs=8)


def test_rest_with_a_twitch_is_kept_whole():
    trials = brief()
    trials[-1] = replace(trial("twitch", 4, (100, 130)), gesture="rest")
    assert mark_active(trials, False)[-1].active is None


def test_a_double_tap_is_one_stretch_and_a_far_twitch_is_no_part_of_it():
    (marked,) = mark_active([trial("tap", 1, (50, 100), (120, 170), (380, 390))], False)
    assert marked.active == pytest.approx((50, 170), abs=12)


def test_a_flick_at_the_edge_keeps_a_whole_window():
    assert mark_active([trial("flick", 1, (385, 400))], False, shortest=120)[0].active == (280, 400)


def test_lost_packets_are_not_taken_for_the_resting_level():
    trials = [trial(name, n, (0, 400)) for name in ("fist", "point") for n in (1, 2)]
    for each in trials:
        each.signal[:250] = 0
    assert count_mostly_rest(trials, False) == 0


def test_held_gestures_are_not_mostly_rest(simulate):
    assert count_mostly_rest(simulate(1)[0], False) == 0
    assert count_mostly_rest([replace(t, signal=t.signal * 0) for t in brief()], False) == 0


@pytest.mark.parametrize(
    ("name", "is_trimmed"), [("disco_gestures", True), ("3dc", False), ("khushaba", False)]
)
def test_real_recordings(root, name, is_trimmed):
    if not (root / "data" / name).is_dir():
        pytest.skip(f"data/{name} is not here; `myostudy fetch {name}` gets it")
    trials = load_subject(name, root / "data" / name, "1", uncut=True)
    assert (count_mostly_rest(trials, False) > TRIMMED_FROM * len(trials)) == is_trimmed


@pytest.mark.parametrize(("setting", "longest"), [(None, 0.6), (True, 0.6), (False, 2)])
def test_analyze_trims_unless_told_otherwise(folder, setting, longest):
    survey, plan = prepare(Path(folder), PATTERN, Path("study"), fs=FS, trim_rest=setting)
    assert plan.study["dataset"]["trim_rest"] == (longest < 2)
    seconds = survey.trials.groupby("gesture")["samples"].max() / FS
    assert (seconds["fist"], seconds["rest"]) == (pytest.approx(longest, abs=0.12), 2)
    assert ("Kept whole, being rest or active throughout: 4 of gesture rest" in survey.described()) == (
        longest < 2
    )


def test_inspect_counts_all_that_is_read_and_says_what_would_be_trimmed(folder, capsys):
    assert main(["inspect", folder, "--pattern", PATTERN, "--fs", str(FS), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["samples"] == 12 * 400 and "8 of the 12 trial(s) are mostly rest" in facts["warnings"][0]


def test_evaluate_trims_only_when_told_and_otherwise_warns(folder):
    def scored(**setting):
        with pytest.warns(UserWarning):
            results = evaluate(
                ["Hudgins with LDA"], [open_dataset(folder, pattern=PATTERN, fs=FS, **setting)]
            )
        return results.scores["balanced_accuracy"].item(), " ".join(results.notes)

    (whole, advice), (trimmed, told) = scored(), scored(trim_rest=True)
    assert whole < 70 and "8 trials are mostly rest" in advice
    assert trimmed > 95 and "8 trial(s) are trimmed" in told and "mostly rest" not in told


@pytest.mark.parametrize("flags", [[], ["--window", "700 ms"], ["--no-trim-rest"]])
def test_train_trims_too(folder, capsys, monkeypatch, flags):
    fit, lengths = Decoder.fit, []

    def watched(self, signals, *more, **options):
        lengths.extend(map(len, signals))
        return fit(self, signals, *more, **options)

    monkeypatch.setattr(Decoder, "fit", watched)
    assert main(["train", folder, "--pattern", PATTERN, "--fs", str(FS), "--out", "d.npz", *flags]) == 0
    expected = {0: 100, 1: 400, 2: 140}[len(flags)]
    assert lengths == [pytest.approx(expected, abs=20)] * 8 + [400] * 4
    assert ("are trimmed" in capsys.readouterr().err) == (expected < 400)

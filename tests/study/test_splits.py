from itertools import product

import pandas as pd
import pytest

from myostudy.core.trials import LABELS
from myostudy.study.settings import Protocol, read_params
from myostudy.study.splits import inner_splits, make_splits

LABELLED = pd.DataFrame(
    product("12", ["right", "left"], ["train", "test"], "abcdefghij", "123456"), columns=LABELS
)
ONE_ARM = LABELLED.query("subject == '1' and arm == 'right' and session == 'train'")


def test_no_trial_is_on_both_sides_of_any_studys_held_out_split(root, study_of):
    for name in read_params(root / "params.yaml")["studies"]:
        splits = make_splits(LABELLED, study_of(name).protocols["held_out"])
        assert splits
        for outer in splits:
            assert not set(outer.train) & set(outer.test)
            assert LABELLED["subject"].iloc[[*outer.train, *outer.test]].nunique() == 1
            folds = inner_splits(LABELLED, outer, 3)
            assert sorted(i for fold in folds for i in fold.test) == sorted(outer.train)
            assert all(sorted([*fold.train, *fold.test]) == sorted(outer.train) for fold in folds)


def test_islams_runs_draw_two_new_trials_of_each_gesture(study_of):
    splits = make_splits(ONE_ARM, study_of("islam").protocols["as_published"])
    assert len({tuple(split.test) for split in splits}) == 10
    assert all(ONE_ARM.iloc[split.test]["gesture"].value_counts().eq(2).all() for split in splits)


def test_across_arms_goes_both_ways(study_of):
    splits = make_splits(LABELLED.query("subject == '1'"), study_of("arica_arms").protocols["across_arms"])
    sides = [[set(LABELLED["arm"].iloc[side]) for side in (split.train, split.test)] for split in splits]
    assert sides == [[{"left"}, {"right"}], [{"right"}, {"left"}]]


def test_more_repeats_keep_the_first_runs():
    few, many = (make_splits(ONE_ARM, Protocol(kind="folds", folds=2, repeats=n)) for n in (2, 5))
    assert [split.test.tolist() for split in few] == [split.test.tolist() for split in many[:4]]


@pytest.mark.parametrize(
    "protocol", [Protocol(kind="folds", folds=3), Protocol(kind="random", test_share=0.3)]
)
def test_a_gestures_only_trial_is_never_tested(protocol):
    labels = ONE_ARM.query("gesture != 'a' or trial == '1'")
    splits = make_splits(labels, protocol)
    assert splits
    assert all(0 in split.train for split in splits)


@pytest.mark.parametrize("leak", [{"unit": "window"}, {"score": "all"}])
def test_a_leaky_protocol_cannot_be_named_held_out(study_of, leak):
    with pytest.raises(ValueError, match="held_out must split whole trials"):
        study_of("simulated", {"protocols.held_out": {"kind": "folds", "folds": 2} | leak})

"""The shape of the table, what it must not depend on, and what is refused."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from myostudy import InputError, extract_features
from myostudy.features import FEATURES, SETS, Column, check_features, extract, feature_matrix

NOISE = np.random.default_rng(0).normal(size=(400, 2))

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def everything(signal, window=64, step=24, **more):
    return extract_features(signal, list(FEATURES), fs=1000, window=window, step=step, **more)


def test_columns_go_by_feature_then_channel_then_coefficient():
    table = extract_features(NOISE, ["rms", "ar_burg"], window=100, options={"ar_burg": {"order": 2}})
    assert list(table) == ["rms_ch1", "rms_ch2", *(f"ar_burg_ch{c}_{k}" for c in (1, 2) for k in (1, 2))]
    _, columns = feature_matrix(NOISE, ["rms", "ar_burg"], fs=None, window=100, step=100)
    assert columns[1:3] == [Column("rms", 1, None), Column("ar_burg", 0, 1)]


def test_every_heading_is_unique_and_names_the_channel_that_it_holds():
    both, second = everything(NOISE), everything(NOISE[:, [1, 1]])
    assert both.columns.is_unique
    own = [
        name
        for name in both
        if "_ch2" in name and not any(mixed in name for mixed in ("rms_relative", "covariance"))
    ]
    pd.testing.assert_frame_equal(both[own], second[own], check_exact=True)
    assert {"weng_ch2_a5", "weng_ch2_d1", "rmsphasor_ch1_to2", "rmsphasor_ch1_to2_ratio"} < set(both)


def test_channel_names_come_from_the_argument_or_the_data_frame():
    frame = pd.DataFrame(NOISE, columns=["flexor", 7])
    assert list(extract_features(frame, "mav", window=10)) == ["mav_flexor", "mav_7"]
    assert list(extract_features(frame, "mav", window=10, channels=["NA", "007"])) == ["mav_NA", "mav_007"]


def test_rows_are_the_whole_windows():
    table = extract_features(np.arange(11), "mpk", fs=2000, window="2 ms", step=3)
    assert table["mpk_ch1"].tolist() == [3, 6, 9]
    assert len(extract_features(np.arange(11), "mpk", window=4)) == 2
    assert len(extract_features(np.arange(11), "mpk", window=11, step=10**30)) == 1


def test_counts_are_of_strict_changes_of_sign():
    table = extract_features([1, 0, -1, 2, 2, 1, 3], ["zc", "ssc"], window=7)
    assert table.iloc[0].tolist() == [1, 2]


def test_sets_expand_in_order():
    assert check_features("tdar") == ["mav", "zc", "ssc", "wl", "ar_burg"]
    assert check_features("ls4") == ["ls", "mfl", "msr", "wamp"]
    assert check_features("tdpsd") == ["m0", "m2", "m4", "sparsi", "irf", "wlf"]
    assert set(check_features(list(SETS))) <= set(FEATURES)


@pytest.mark.parametrize("step", [1, 24, 90])
def test_a_window_does_not_depend_on_the_others(step):
    signal = NOISE[: 64 + 3 * step]
    alone = [everything(signal[start : start + 64]) for start in range(0, 4 * step, step)]
    np.testing.assert_array_equal(everything(signal, step=step), np.vstack(alone))


@pytest.mark.parametrize("threads", [1, 3])
def test_values_depend_on_neither_batches_nor_threads(threads, monkeypatch):
    expected = everything(NOISE)
    monkeypatch.setattr(extract, "BATCH_SERIES", 8)
    np.testing.assert_array_equal(everything(NOISE, threads=threads), expected)


def test_a_feature_does_not_depend_on_the_others_or_change_the_signal():
    signal = np.asfortranarray(NOISE)
    alone = [extract_features(signal, name, fs=1000, window=64, step=24) for name in FEATURES]
    np.testing.assert_array_equal(np.hstack(alone), everything(signal))
    np.testing.assert_array_equal(signal, NOISE)


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int16, np.int32, np.int64, np.uint64, np.float16])
def test_narrow_types_never_overflow(dtype):
    limits = np.finfo(dtype) if dtype == np.float16 else np.iinfo(dtype)
    signal = np.array([limits.min, limits.max], dtype)[(NOISE > 0).astype(int)]
    np.testing.assert_array_equal(everything(signal), everything(signal.astype(float)))


def test_default_thresholds_do_not_depend_on_the_unit():
    names = ["zc", "ssc", "wamp", "sampen", "fuzzyen", "mob", "comp", "mnf", "mdf", "ar_burg", "kurt"]
    volts, microvolts = (extract_features(NOISE * k, names, fs=1000, window=100) for k in (1e-6, 1))
    np.testing.assert_allclose(volts, microvolts)


@pytest.mark.parametrize(
    "signal",
    [
        np.zeros((64, 2)),
        np.full((64, 2), 1.36),
        NOISE[:64] * [1, 0],
        np.eye(64, 2),
        np.arange(128).reshape(64, 2),
        np.tile([[1, 0], [-1, 1]], (32, 1)),
        NOISE[:64] * 1e-160,
        NOISE[:64] * 1e29,
    ],
    ids=["zero", "flat", "dead channel", "impulse", "ramp", "alternating", "tiny", "huge"],
)
def test_degenerate_windows_give_finite_values(signal):
    assert np.isfinite(everything(signal).to_numpy()).all()


@pytest.mark.parametrize("name", FEATURES)
def test_short_windows_give_finite_values_or_name_the_feature(name):
    for window in (1, 2, 3, 4, 5, 8, 9, 10, 33):
        try:
            table = extract_features(NOISE[:40], name, fs=1000, window=window)
        except InputError as error:
            assert f"{name!r}" in str(error) and "window" in str(error) and window < 33
        else:
            assert np.isfinite(table.to_numpy()).all()


@pytest.mark.parametrize(("window", "step"), [(5, 2), (3, 7)])
def test_a_gap_is_found_wherever_it_lies(window, step, monkeypatch):
    monkeypatch.setattr(extract, "BATCH_SERIES", 2)
    for position in range(30):
        signal = np.where(np.arange(30) == position, np.nan, 1)
        with pytest.raises(InputError, match=rf"signal\[{position}, 0\] is nan"):
            extract_features(signal, "zc", window=window, step=step, threads=2)


def test_memory_does_not_follow_the_length_of_the_signal():
    def beyond_output(samples):
        signal = np.ones((samples, 8), dtype=np.int8)
        tracemalloc.start()
        table = extract_features(signal, ["hudgins", "mnf"], fs=1000, window=200, step=50)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - table.to_numpy().nbytes

    beyond_output(200)
    assert beyond_output(400_000) < 1.2 * beyond_output(40_000)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"features": "rsm"}, "Unknown feature 'rsm'. Did you mean"),
        ({"features": "hudgens"}, "Did you mean 'hudgins'"),
        ({"features": "WAMP"}, "Did you mean 'wamp'"),
        ({"features": "AR"}, "Did you mean 'ar_burg'"),
        ({"features": "HTD"}, "Did you mean 'hudgins'"),
        ({"features": []}, "features is empty"),
        ({"features": {"rms", "mav"}}, "must be a list"),
        ({"features": [["rms"]]}, "Unknown feature"),
        ({"features": "mnf", "fs": None}, "'mnf' needs the sampling rate"),
        ({"features": "dftr", "fs": None}, "'dftr' needs the sampling rate"),
        ({"features": "dftr", "fs": 100}, "end by 50 Hz"),
        ({"features": "rmsphasor", "signal": NOISE[:, 0]}, "at least 2 channels"),
        ({"window": "50 ms", "fs": None}, "needs the sampling rate"),
        ({"window": 401}, "400 samples, fewer than one window of 401"),
        ({"step": 0}, "step must be at least 1"),
        ({"fs": -1}, "fs must be"),
        ({"threads": 0}, "threads must be"),
        ({"channels": ["a", "a"]}, "2 different name"),
        ({"signal": NOISE.T}, "transpose"),
        ({"signal": []}, "0 samples"),
        ({"signal": NOISE[None]}, r"got shape \(1, 400, 2\)"),
        ({"signal": NOISE * 1j}, "real numbers"),
        ({"signal": ["a"] * 60}, "real numbers"),
        ({"signal": [[1, 2], [3]]}, "array of numbers"),
        ({"signal": np.ma.masked_less(NOISE, 0)}, "masked"),
        ({"signal": np.vstack([NOISE, [0, np.nan]])}, r"signal\[400, 1\] is nan.*fill the gaps"),
        ({"signal": np.vstack([NOISE, [-np.inf, 0]]).astype(np.float32)}, r"signal\[400, 0\] is -inf"),
        ({"signal": NOISE * 1e200}, "scale the signal down"),
        ({"features": "tm", "options": {"tm": {"order": 9999}}}, "'tm' overflows"),
        ({"options": {"zc": {"treshold": 1}}}, "Did you mean 'threshold'"),
        ({"options": {"zc": {"threshold": -1}}}, "in the signal's unit"),
        ({"options": {"ar_burg": {"order": 2.5}}}, "whole number"),
        ({"options": {"weng": {"wavelet": "morl"}}}, "discrete wavelet"),
        ({"options": {"sampen": {"tolerance": 0}}}, "above zero"),
        ({"options": {"dftr": {"bands": [(90, 45)]}}}, "low < high"),
        ({"options": {"rms": {"order": 2}}}, "It takes none"),
        ({"options": {"hudgins": {"threshold": 1}}}, "is a set"),
        ({"options": {"threshold": 1}}, "must map a feature"),
        (
            {"features": "ar_band_power", "options": {"ar_band_power": {"bands": [(0, 9)]}}},
            "one band for each",
        ),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        extract_features(**{"signal": NOISE, "features": "rms", "fs": 1000, "window": 50} | change)

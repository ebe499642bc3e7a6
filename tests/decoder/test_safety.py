"""Faults in training, calibration and use that would each turn rest into a gesture."""

import warnings

import numpy as np
import pytest
from sklearn import config_context
from sklearn.pipeline import make_pipeline

from myostudy import Decoder, InputError
from myostudy.datasets.public import load_subject

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("ring", [False, True])
@pytest.mark.parametrize(
    "gestures", [2 * ["rest"], 4 * ["rest"], 4 * ["flex"], ["rest", "rest", "flex", "extend"]], ids="-".join
)
def test_a_calibration_on_one_gesture_twice_is_refused_or_harmless(armband_decoder, armband, ring, gestures):
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            moved = armband_decoder(ring=ring).calibrated(armband.trials(gestures)[0])
    except InputError as error:
        assert "Record one trial of each gesture" in str(error)
    else:
        assert "has no trial of" in str(caught[0].message)
        assert moved.score(*armband.trials(5 * ["rest"])) > 0.99


@pytest.mark.parametrize("subject", range(7, 15))
def test_real_trials_of_rest_never_silently_calibrate(root, subject):
    if not (root / "data/ciil").is_dir():
        pytest.skip("needs `myostudy fetch ciil`")
    trials = load_subject("ciil", root / "data/ciil", f"shift {subject}")
    training = [trial for trial in trials if trial.session == "train"]
    decoder = Decoder(200).fit([trial.signal for trial in training], [trial.gesture for trial in training])
    rest = [trial.signal for trial in trials if trial.gesture == "rest" and trial.session != "train"]
    with pytest.raises((InputError, UserWarning), match=r"would be|has no trial of"):
        decoder.calibrated(rest[:2])


def test_a_trial_of_rest_under_another_label_is_named(armband_decoder, armband):
    signals, _ = armband.trials(["close", "extend", "rest", "rest"])
    with pytest.warns(UserWarning, match="Trials 3 and 4 would be 'flex' and 'rest', but look like one"):
        armband_decoder().calibrated(signals, armband.GESTURES)


def test_trials_as_quiet_as_rest_are_no_gestures():
    noise, gains = np.random.default_rng(0).normal, {"rest": 1, "fist": [20, 9, 9], "open": [9, 9, 20]}
    decoder = Decoder(200).fit([noise(0, gain, (900, 3)) for gain in gains.values()], gains)
    with pytest.warns(
        UserWarning, match="Trial 1 would be 'fist', but is as quiet as 'rest'|no trial of"
    ) as caught:
        decoder.calibrated([noise(0, [2, 1, 1], (400, 3)), noise(0, [1, 1, 2], (400, 3))], ["fist", "open"])
    assert len(caught) == 2


def test_a_calibration_without_rest_warns_and_keeps_rest(armband_decoder, armband):
    gestures = ["close", "extend", "flex"]
    late_and_strong = [np.vstack([armband.trial("rest", 1), armband.trial(g, 3, gains=3)]) for g in gestures]
    with pytest.warns(UserWarning, match="no trial of 'rest'"):
        moved = armband_decoder().calibrated(late_and_strong, gestures)
    assert moved.score(*armband.trials(5 * ["rest"])) > 0.99


def test_recentring_on_rest_warns(armband_decoder, armband):
    with pytest.warns(UserWarning, match="as rest or a single gesture would"):
        armband_decoder().recentred(armband.trials(2 * ["rest"])[0])
    assert armband_decoder().recentred(armband.trials()[0]).score(*armband.trials()) > 0.95


@pytest.mark.parametrize("way", ["fit", "calibrated", "recentred"])
@pytest.mark.parametrize(("offset", "fill"), [(0, "zeros"), (512, "zeros"), (512, "the last sample")])
def test_lost_packets_are_not_learnt(armband, way, offset, fill):
    def with_gap(signal):
        signal = signal + offset
        signal[150:230] = 0 if fill == "zeros" else signal[149]
        return signal

    signals, gestures = armband.trials(3 * armband.GESTURES)
    hurt = [
        with_gap(x) if g == "close" or way != "fit" else x + offset
        for x, g in zip(signals, gestures, strict=True)
    ]
    decoder = Decoder(200, "200 ms", "50 ms").fit([x + offset for x in signals], gestures)
    with pytest.warns(UserWarning, match="signal is lost"):
        decoder = getattr(decoder, way)(*[hurt, gestures][: 1 if way == "recentred" else 2])
    with pytest.warns(UserWarning, match="signal is lost"):
        assert set(decoder.predict(with_gap(armband.trial("rest")))) == {None, "rest"}


def test_the_warning_names_the_first_trial_with_a_gap(armband):
    signals, gestures = armband.trials(2 * armband.GESTURES)
    signals[2][100:180] = signals[5][:] = 0
    with pytest.warns(
        UserWarning, match="is flat in 1 of 8|lost for 2.4 s in 2 of 8 trials.*the first is trial 3"
    ):
        Decoder(200).fit(signals, gestures)


def test_a_gesture_that_is_all_gaps_is_refused(armband):
    signals, gestures = armband.trials()
    signals[1][np.arange(400) % 80 < 45] = 0
    with pytest.raises(InputError, match=r"Trial 2 .* no whole window"):
        Decoder(200).fit(signals, gestures)


@pytest.mark.parametrize("noise", [0.15, 0.2, 0.3, 0.6])
def test_a_coarse_converter_at_rest_is_no_gap(noise):
    random = np.random.default_rng(0)
    trials = [np.round(random.normal(512, level, (3000, 1))) for level in 4 * (noise, 9)]
    assert Decoder(1000).fit(trials[:6], 3 * ["rest", "fist"]).score(trials[6:], ["rest", "fist"]) > 0.95


def hum(hz, samples=1000):
    phase = 2 * np.pi * hz * np.arange(samples) / 200 + 1
    return np.sin(phase) + 0.1 * np.sin(3 * phase)


@pytest.mark.parametrize(("size", "hz", "noise"), [(3, 60, 0.1), (30, 60.1, 0.3), (100, 49.8, 2)])
@pytest.mark.parametrize("gesture", ["rest", "extend"])
def test_a_loose_electrode_is_named_and_makes_no_other_gesture(
    armband_decoder, armband, streamed, size, hz, noise, gesture
):
    signal = armband.trial(gesture, 5)
    signal[:, 1] = size * hum(hz) + np.random.default_rng(0).normal(0, noise, 1000)
    with pytest.warns(UserWarning, match="Channel 2 carries only mains hum"):
        found = armband_decoder().predict(signal)
        assert np.array_equal(streamed(armband_decoder().stream().push, signal, [1, 7, 33]), found)
    assert set(found) == {gesture}


def test_a_band_that_carries_only_hum_gives_no_gesture(armband_decoder):
    with pytest.warns(UserWarning, match="signal is lost"):
        assert set(armband_decoder().predict(np.outer(hum(60.1), np.arange(3, 11)))) == {None}


@pytest.mark.parametrize("gesture", ["rest", "flex"])
def test_hum_on_top_of_every_channel_is_no_loose_electrode(armband_decoder, armband, gesture):
    assert armband_decoder().score([armband.trial(gesture, 5) + 30 * hum(60)[:, None]], [gesture]) > 0.9


def test_score_weighs_trials_also_in_a_pipeline_that_routes_metadata(armband_decoder, armband):
    decoder, (signals, _) = armband_decoder(), armband.trials(["flex", "rest"])
    assert decoder.score(signals, ["flex", "close"], sample_weight=[3, 1]) == pytest.approx(0.75)
    for bad in ([1], [1, -1], [0, 0], [1, np.nan], "ab"):
        with pytest.raises(InputError, match="sample_weight must"):
            decoder.score(signals, ["flex", "close"], bad)
    with config_context(enable_metadata_routing=True):
        pipeline = make_pipeline(Decoder(200).set_score_request(sample_weight=True)).fit(*armband.trials())
        assert pipeline.score(signals, ["flex", "close"]) == pytest.approx(0.5)
        assert pipeline.score(signals, ["flex", "close"], sample_weight=[3, 1]) == pytest.approx(0.75)
        assert make_pipeline(Decoder(200)).fit(*armband.trials()).score(signals, ["flex", "rest"]) == 1

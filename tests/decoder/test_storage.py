import json
from pathlib import Path

import numpy as np
import pytest

from myostudy import Decoder, InputError

SAVED = Path(__file__).with_name("saved")


@pytest.mark.filterwarnings("ignore:Channel a is flat")
def test_version_1_still_opens_and_predicts_the_same():
    """Never regenerate these files: a new format version gets a pair of its own beside them.

    The signal is simulated: three gestures on 8 bits at 200 Hz. Channel c was flat in training,
    and channel a is dead at first.
    """
    decoder = Decoder.load(SAVED / "version1.npz")
    with np.load(SAVED / "version1_expected.npz") as expected:
        assert decoder.predict_proba(expected["signal"]) == pytest.approx(expected["probabilities"], abs=1e-7)
        assert decoder.predict(expected["signal"]).tolist() == expected["gestures"].tolist()
    assert (decoder.fs, decoder.channels_, decoder.unit_) == (200, ("a", "b", "c", "d"), "counts")


@pytest.mark.filterwarnings("ignore:The signal is lost")
def test_version_2_still_opens_and_predicts_the_same():
    """The signal is simulated: a ring of four electrodes at 200 Hz, turned by one, with a gap of zeros."""
    decoder = Decoder.load(SAVED / "version2.npz")
    with np.load(SAVED / "version2_expected.npz") as expected:
        assert decoder.predict_proba(expected["signal"]) == pytest.approx(expected["probabilities"], abs=1e-7)
        assert list(map(str, decoder.predict(expected["signal"]))) == expected["gestures"].tolist()
    assert (decoder.ring, decoder.reworn, decoder.channels_) == (True, True, ("a", "b", "c", "d"))


def test_version_3_still_opens_and_gives_the_same_commands():
    """The signal is simulated: rest, a fist, activity that was learnt as ``ignore``, and an open hand."""
    decoder = Decoder.load(SAVED / "version3.npz")
    with np.load(SAVED / "version3_expected.npz") as expected:
        assert decoder.predict_proba(expected["signal"]) == pytest.approx(expected["probabilities"], abs=1e-7)
        times, gestures = zip(*decoder.commands(caution=0.3).push(expected["signal"]), strict=True)
        assert (list(times), gestures) == (expected["times"].tolist(), ("fist", None, "open"))


def test_version_1_refuses_lost_signal_calibrates_and_is_saved_anew(tmp_path):
    decoder = Decoder.load(SAVED / "version1.npz")
    with pytest.warns(UserWarning, match="signal is lost"):
        assert set(decoder.predict(np.zeros((100, 4)))) == {None}
    with np.load(SAVED / "version1_expected.npz") as expected:
        signal = expected["signal"][120:]
    decoder.save(tmp_path / "new.npz")
    loaded, trials, swapped = Decoder.load(tmp_path / "new.npz"), np.split(signal, 2), ["rest", "point"]
    assert np.array_equal(loaded.predict_proba(signal), decoder.predict_proba(signal))
    assert loaded.calibrated(trials, swapped).score(trials, swapped) > 0.9


@pytest.mark.parametrize("labels", [["NA", "007", "Faust é"], np.array([3, 1, 2]), [1, "1", 2.5]])
def test_a_saved_decoder_is_the_same_decoder(make_trials, session, tmp_path, labels):
    decoder = Decoder(np.int64(1000), np.int64(200), "50 ms", smoothing="bayes", history=3, reject=0.9)
    decoder = decoder.fit(make_trials(each=1)[0], labels).recentred([session])
    decoder.save(tmp_path / "new folder" / "any.name")
    loaded = Decoder.load(str(tmp_path / "new folder" / "any.name"))
    assert loaded.get_params() == decoder.get_params()
    assert np.array_equal(loaded.predict_proba(session), decoder.predict_proba(session))
    assert repr(loaded.predict(session).tolist()) == repr(decoder.predict(session).tolist())


def test_labels_that_would_change_are_not_saved(make_trials, tmp_path):
    decoder = Decoder(1000).fit(make_trials(each=1)[0], [(1, 2), (1, 3), (1, 4)])
    with pytest.raises(InputError, match=r"\(1, 2\) cannot be saved"):
        decoder.save(tmp_path / "decoder.npz")


def test_a_failed_save_keeps_the_old_file(decoder, tmp_path, monkeypatch):
    def fill_the_disk(file, **arrays):
        file.write(b"half")
        raise OSError("No space left on device")

    path = tmp_path / "decoder.npz"
    path.write_bytes(b"old")
    monkeypatch.setattr(np, "savez", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        decoder.save(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_a_cut_or_changed_file_is_refused_by_name_or_still_right(tmp_path):
    good, path = (SAVED / "version1.npz").read_bytes(), tmp_path / "hurt.npz"
    signal = np.random.default_rng(0).normal(0, 20, (50, 4))
    expected, refused = Decoder.load(SAVED / "version1.npz").predict_proba(signal), 0
    places = range(0, len(good), len(good) // 100)
    for place in places:
        for hurt in (good[:place], good[:place] + bytes([good[place] ^ 1]) + good[place + 1 :]):
            path.write_bytes(hurt)
            try:
                # Some bytes of a zip archive, such as its dates, mean nothing.
                assert np.array_equal(Decoder.load(path).predict_proba(signal), expected)
            except InputError as error:
                refused += "hurt.npz is damaged" in str(error)
    assert refused > 1.9 * len(places)


@pytest.mark.parametrize(
    ("header", "arrays", "message"),
    [
        ({"version": 99}, {}, "format version 99"),
        ({"format": "other"}, {}, "not a saved decoder"),
        ({"gestures": ["a"]}, {}, "damaged"),
        ({"options": {"fs": 200, "step": -1}}, {}, "damaged"),
        ({}, {"bias": np.full(3, np.nan)}, "damaged.*bias"),
        ({}, {"bias": np.array([{}, {}, {}])}, "damaged.*pickle"),
    ],
)
def test_a_foreign_file_is_refused(tmp_path, header, arrays, message):
    with np.load(SAVED / "version1.npz") as saved:
        text = json.dumps(json.loads(saved["header"].item()) | header)
        np.savez(tmp_path / "other.npz", **{**saved, "header": text.encode(), **arrays})
    with pytest.raises(InputError, match=rf"other\.npz.*{message}"):
        Decoder.load(tmp_path / "other.npz")

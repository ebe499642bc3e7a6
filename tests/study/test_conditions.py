import numpy as np
import pytest

from myostudy.core.trials import Trial
from myostudy.study.conditions import Fault

RMS = np.array([1.0, 2.0, 4.0])
SIGNAL = 5 + np.random.default_rng(0).normal(size=(10_000, 3))


def disturbed(trial=1, **fault):
    recorded = Trial(SIGNAL.copy(), 1000, ("1", "2", "3"), "1", "fist", str(trial))
    result = Fault(**fault).apply(recorded, RMS, mains=60, placement_seed=0)
    np.testing.assert_array_equal(recorded.signal, SIGNAL)
    return result


@pytest.mark.parametrize("key", ["snr_db", "hum_db"])
def test_what_is_added_has_the_stated_level_on_each_channel(key):
    np.testing.assert_allclose((disturbed(**{key: 20}) - SIGNAL).std(axis=0), RMS / 10, rtol=0.03)


def test_hum_lies_at_the_mains_frequency():
    spectrum = abs(np.fft.rfft((disturbed(hum_db=20) - SIGNAL)[:, 0]))
    assert np.fft.rfftfreq(len(SIGNAL), 1 / 1000)[spectrum.argmax()] == pytest.approx(60, abs=0.15)


def test_one_electrode_dies_and_any_can():
    flat = np.array([np.ptp(disturbed(trial, dead_electrode=True), axis=0) == 0 for trial in range(20)])
    assert (flat.sum(axis=1) == 1).all()
    assert flat.any(axis=0).all()


def test_the_ring_turns_by_one_either_way():
    firsts = (disturbed(trial, turn="either way")[0] for trial in range(10))
    assert {tuple(map(SIGNAL[0].tolist().index, first)) for first in firsts} == {(1, 2, 0), (2, 0, 1)}


def test_the_gains_last_from_trial_to_trial_and_one_channel_has_swapped_leads():
    moved = np.roll(SIGNAL, 1, axis=1)
    first, second = (
        disturbed(trial, turn=1, gain_spread=0.4, swapped_leads=True) / moved for trial in (1, 2)
    )
    np.testing.assert_allclose(np.abs(first), np.abs(second))
    assert not np.allclose(np.abs(first), 1)
    assert (first[0] < 0).sum() == 1

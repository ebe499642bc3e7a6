import numpy as np
import pytest
from myostudy.study.contest.disturbances import disturbances

RMS = np.array([1.0, 2.0, 4.0])
SIGNAL = 5 + np.random.default_rng(0).normal(size=(10_000, 3))


def disturbed(name, seed=1):
    signal = SIGNAL.copy()
    result = disturbances(RMS, [20], mains=60, fs=1000)[name](signal, np.random.default_rng(seed))
    np.testing.assert_array_equal(signal, SIGNAL)
    return result


@pytest.mark.parametrize("name", ["noise at 20 dB", "hum at 20 dB"])
def test_what_is_added_has_the_stated_level_on_each_channel(name):
    np.testing.assert_allclose((disturbed(name) - SIGNAL).std(axis=0), RMS / 10, rtol=0.03)


def test_hum_lies_at_the_mains_frequency():
    spectrum = abs(np.fft.rfft((disturbed("hum at 20 dB") - SIGNAL)[:, 0]))
    assert np.fft.rfftfreq(len(SIGNAL), 1 / 1000)[spectrum.argmax()] == pytest.approx(60, abs=0.15)


def test_one_electrode_dies_and_any_can():
    flat = np.array([np.ptp(disturbed("dead electrode", seed), axis=0) == 0 for seed in range(20)])
    assert (flat.sum(axis=1) == 1).all()
    assert flat.any(axis=0).all()


def test_the_ring_turns_by_one_either_way():
    orders = {tuple(map(SIGNAL[0].tolist().index, disturbed("ring turned", seed)[0])) for seed in range(10)}
    assert orders == {(1, 2, 0), (2, 0, 1)}


def test_two_electrodes_make_no_ring():
    assert list(disturbances(RMS[:2], [], mains=50, fs=1000)) == ["none", "dead electrode"]

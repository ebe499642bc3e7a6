import numpy as np
import pytest
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from myostudy.decoder import bands, discriminant, tangent
from myostudy.decoder.design import Design


def moments_of(signal, fs=1000, window=250, step=100):
    cutter = bands.BandWindows(bands.design_filters(fs, Design()), fs, signal.shape[1], window, step)
    (block,) = cutter.push(signal)
    return block


@pytest.mark.parametrize(("hz", "band"), [(35, 1), (100, 2), (190, 3), (350, 4), (700, 5), (1500, 6)])
def test_a_tone_lands_in_its_band_with_its_power(hz, band):
    tone = np.sin(2 * np.pi * hz * np.arange(4000) / 4000)[:, None]
    powers = moments_of(tone, 4000, 1000).covariance[-1, :, 0, 0]
    assert powers[1:].argmax() + 1 == band
    assert powers[[0, band]] == pytest.approx(0.5, rel=0.2)


def test_tangent_vectors_are_those_of_pyriemann(session, monkeypatch):
    monkeypatch.setattr(tangent, "_WHITENED_FLOOR", 0)
    block = moments_of(session)
    reference = tangent.fit_reference([block], Design())
    scale = np.sqrt(reference.power[0])
    space = TangentSpace(metric={"mean": "logeuclid", "map": "riemann"})
    expected = space.fit_transform(block.covariance[:, 0] / np.outer(scale, scale))
    assert tangent.describe(block, reference)[:, :10] == pytest.approx(expected, abs=1e-4)


def test_gaussian_noise_is_neither_peaked_nor_asymmetric():
    block = moments_of(np.random.default_rng(0).normal(size=(20_000, 1)), window=20_000)
    features = tangent.describe(block, tangent.fit_reference([block], Design(shape_weight=1)))
    assert features[0, 5:] == pytest.approx(np.zeros(10), abs=0.03)


def test_the_linear_discriminant_is_that_of_scikit_learn():
    codes = np.repeat([0, 1, 2], 50)
    features = np.random.default_rng(0).normal(size=(150, 4)) + np.eye(4)[codes]
    weights, bias = discriminant._lda(
        discriminant.gesture_means(features, codes), discriminant.scatter_within(features, codes, 0)
    )
    expected = LinearDiscriminantAnalysis(solver="lsqr").fit(features, codes).predict_proba(features)
    assert discriminant.softmax(features @ weights + bias) == pytest.approx(expected)

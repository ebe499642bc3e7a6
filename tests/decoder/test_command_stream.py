"""``ignore`` and ``commands``, on a simulated armband."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from myostudy import Decoder, InputError
from myostudy.decoder.commands import Trigger
from myostudy.decoder.stream import LOST, NO_GESTURE

# Close to "flex", so that only having learnt it can tell the two apart.
TYPING = np.array([1, 1.15, 0.87, 1, 1, 1, 1, 1])
WRITING = np.array([0.3, 0.3, 1, 2, 1, 2, 1, 0.5])


def wear(armband, *parts, **placement):
    return np.vstack([armband.trial(gesture, seconds, **placement) for gesture, seconds in parts])


def commands_of(stream, signal, sizes=(10**9,)):
    edges = np.cumsum(np.resize(sizes, len(signal)))
    return [c for chunk in np.split(signal, edges[edges < len(signal)]) for c in stream.push(chunk)]


def gestures_of(decoder, signal, **options):
    stream = decoder.commands(**options)
    return [command.gesture for command in stream.push(signal) + stream.reset()]


@pytest.mark.parametrize("options", [{}, {"smoothing": "vote"}, {"ring": True, "reworn": True}], ids=str)
@pytest.mark.parametrize("adapt", [False, True])
def test_a_held_gesture_gives_one_command_and_its_end(armband_decoder, armband, options, adapt):
    signal = wear(armband, ("rest", 2), ("flex", 30), ("rest", 1), ("flex", 1), ("rest", 2))
    times, gestures = zip(*armband_decoder(**options).commands(adapt=adapt).push(signal), strict=True)
    assert gestures == ("flex", None, "flex", None)
    late = np.subtract(times, [2, 32, 33, 34])
    assert ((late > 0) & (late < 0.7)).all()


def test_one_gesture_can_follow_another_with_no_rest(armband_decoder, armband):
    signal = wear(armband, ("flex", 2), ("extend", 2), ("close", 2))
    assert gestures_of(armband_decoder(), signal) == ["flex", None, "extend", None, "close", None]


def test_the_way_back_to_rest_is_no_command(armband_decoder, armband):
    signal = np.vstack([armband.trial("flex"), armband.trial("extend")[:60], armband.trial("rest")])
    assert "extend" in armband_decoder().predict(signal)
    assert gestures_of(armband_decoder(), signal) == ["flex", None]


@pytest.mark.parametrize("gains", [[2, 0.5, 1, 2, 0.5, 1, 2, 1], 0.3], ids=["another pattern", "too weak"])
def test_what_is_only_nearest_to_a_gesture_is_no_command(armband_decoder, armband, gains):
    decoder, signal = armband_decoder(), armband.trial("close", 5, gains=np.array(gains))
    assert gestures_of(decoder, signal, caution=0) != []
    assert gestures_of(decoder, signal) == []


def test_a_gesture_ends_when_other_activity_follows(armband_decoder, armband):
    other = armband.trial("flex", 3, gains=np.array([1, 0.3, 1, 2, 0.3, 1, 0.3, 1]))
    commands = armband_decoder().commands().push(np.vstack([armband.trial("flex"), other]))
    assert [c.gesture for c in commands] == ["flex", None]
    assert commands[1].time < 3.1


def test_more_caution_waits_longer(armband_decoder, armband):
    signal = np.vstack([armband.trial("rest"), armband.trial("flex", gains=0.8)])
    times = [armband_decoder().commands(caution=caution).push(signal)[0].time for caution in (0, 1, 1.5)]
    assert times[0] < times[1] < times[2]


@pytest.fixture(scope="module")
def ignoring(make_armband):
    def fit(gains=TYPING, **options):
        band = make_armband(0)
        trials = band.trials(3 * band.GESTURES)
        return Decoder(200, "200 ms", "50 ms", **options).fit(
            *trials, ignore=[band.trial("flex", 20, gains=gains)]
        )

    return fit


def test_learnt_activity_is_no_command_and_changes_no_decision(armband_decoder, armband, ignoring):
    plain, decoder, typing = armband_decoder(), ignoring(), armband.trial("flex", 10, gains=TYPING)
    assert "flex" in gestures_of(plain, typing)
    assert gestures_of(decoder, typing) == []
    assert gestures_of(decoder, armband.trial("flex", 5)) == ["flex", None]
    assert np.array_equal(decoder.predict_proba(typing), plain.predict_proba(typing))


def test_learnt_activity_is_saved_and_follows_a_calibration(armband, ignoring, tmp_path):
    moved = ignoring(ring=True).calibrated(*armband.trials(turn=3))
    moved.save(tmp_path / "moved.npz")
    typing, flex = armband.trial("flex", 10, turn=3, gains=np.roll(TYPING, 3)), armband.trial("flex", turn=3)
    for same in (Decoder.load(tmp_path / "moved.npz"), pickle.loads(pickle.dumps(moved))):
        assert gestures_of(same, typing) == []
        assert same.commands().push(flex) == moved.commands().push(flex) != []


@pytest.mark.parametrize(("turn", "adapt"), [(1, False), (-1, False), (3, True)])
def test_commands_bear_a_turn_of_the_band(armband, ignoring, turn, adapt):
    round_of_all = [part for g in ("flex", "extend", "close") for part in [(g, 2), ("rest", 1)]]
    stream = ignoring(WRITING, ring=True, reworn=True).commands(adapt=adapt)
    stream.push(wear(armband, *3 * round_of_all, turn=turn))
    found = [command.gesture for command in stream.push(wear(armband, *round_of_all, turn=turn))]
    assert found == ["flex", None, "extend", None, "close", None]


@pytest.mark.parametrize("adapt", [False, True])
def test_commands_are_the_same_in_any_chunks_and_use_no_later_sample(armband, ignoring, adapt):
    decoder, signal = (
        ignoring(WRITING, ring=True, reworn=True),
        wear(armband, ("rest", 1), ("flex", 2), ("close", 2)),
    )
    signal[400:440] = 0
    with pytest.warns(UserWarning, match="signal is lost"):
        whole = decoder.commands(adapt=adapt).push(signal)
        for sizes in ([1], [7, 0, 311, 64]):
            assert commands_of(decoder.commands(adapt=adapt), signal, sizes) == whole
        for count, command in enumerate(whole):
            assert command in decoder.commands(adapt=adapt).push(signal[: round(command.time * 200)])[count:]
    assert len(whole) >= 4


def test_lost_signal_and_the_end_of_the_stream_end_a_gesture(armband_decoder, armband):
    stream = armband_decoder().commands()
    assert stream.reset() == []
    (started,) = stream.push(armband.trial("flex"))
    with pytest.warns(UserWarning, match="signal is lost"):
        assert stream.push(np.zeros((200, 8))) == [(2.05, None)]
    assert stream.reset() == []
    (again,) = stream.push(armband.trial("flex"))
    assert (started.gesture, again.gesture, stream.reset()) == ("flex", "flex", [(2, None)])


def test_rest_may_have_another_name_or_be_untrained(armband):
    signals, _ = armband.trials(2 * armband.GESTURES)
    signal = wear(armband, ("rest", 2), ("flex", 2), ("rest", 2), ("flex", 2))
    numbered = Decoder(200).fit(signals, 2 * [3, 2, 1, 0])
    assert gestures_of(numbered, signal, rest=0) == [1, None, 1, None]
    with pytest.raises(InputError, match=r"none is called 'rest'. Give one of 0, 1, 2, 3 as rest"):
        numbered.commands()
    restless = Decoder(200).fit(*armband.trials(3 * ["close", "extend", "flex"]))
    assert gestures_of(restless, signal, rest=None) == ["flex", None, "flex", None]


@pytest.mark.parametrize("caution", [-1, np.nan, np.inf, "1", True, None])
def test_a_bad_caution_is_refused(armband_decoder, caution):
    with pytest.raises(InputError, match="caution must be a number"):
        armband_decoder().commands(caution=caution)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x, "list of recordings"),
        (lambda x: [x, x[:, :3]], "ignore: recording 2 has 3 channel"),
        (lambda x: [x[:5]], "ignore: recording 1 has 5 samples"),
        (lambda x: [x * np.nan], "ignore: recording 1 has NaN"),
        (lambda x: [x, 1e-4 * x], "ignore: recording 2 .* unit of training"),
    ],
)
@pytest.mark.filterwarnings("ignore:The signal is")
def test_a_bad_recording_to_ignore_is_named(armband, change, message):
    with pytest.raises(InputError, match=message):
        Decoder(200).fit(*armband.trials(), ignore=change(armband.trial("rest")))


@pytest.mark.parametrize(("fs", "channels"), [(100, 1), (1000, 1), (4000, 2), (1000, 64)])
def test_any_device_gives_commands(fs, channels):
    random, fist = np.random.default_rng(0), 8 + np.arange(channels) % 3
    trials = [random.normal(0, gain, (2 * fs, channels)) for gain in 3 * (1, fist)]
    decoder = Decoder(fs).fit(trials[:4], 2 * ["rest", "fist"])
    assert gestures_of(decoder, np.vstack([*trials[4:], trials[4]])) == ["fist", None]


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.filterwarnings("ignore:Channel a is flat|The signal is lost")
def test_a_decoder_of_an_earlier_release_gives_commands(version):
    saved = Path(__file__).with_name("saved")
    decoder = Decoder.load(saved / f"version{version}.npz")
    with np.load(saved / f"version{version}_expected.npz") as expected:
        found, decided = gestures_of(decoder, expected["signal"]), expected["gestures"].tolist()
    assert found
    assert set(found[::2]) <= set(decided) - {"rest"}
    assert set(found[1::2]) == {None}


@pytest.mark.parametrize(
    ("windows", "fired"),
    [
        (2 * [(1, 1)], {1: [1]}),
        (15 * [(1, 0.1)], {14: [1]}),
        ([(1, 1), (0, 1), (1, 1), (2, 1), (1, 1)], {}),
        (2 * [(1, 1)] + 5 * [(0, 1)], {1: [1], 6: [NO_GESTURE]}),
        (2 * [(1, 1)] + 3 * (4 * [(0, 1)] + 4 * [(1, 0)]), {1: [1]}),
        (2 * [(1, 1)] + 16 * [(2, 1)], {1: [1], 17: [NO_GESTURE, 2]}),
        (2 * [(1, 1)] + [(LOST, 0)], {1: [1], 2: [NO_GESTURE]}),
    ],
    ids=["clear", "doubtful", "flickering", "ended", "wavering", "switched", "lost"],
)
def test_the_trigger_by_hand(windows, fired):
    trigger = Trigger(rest=0, seconds_per_window=0.05)
    assert {k: found for k, window in enumerate(windows) if (found := trigger.step(*window))} == fired

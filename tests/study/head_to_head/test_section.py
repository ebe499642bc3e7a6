import pytest

from myostudy.core.errors import InputError
from myostudy.pipeline.checks import check_head_to_head
from myostudy.study.head_to_head import head_to_head_settings

HELD_OUT = {"kind": "leave_one_out", "label": "trial"}


def on_3dc(**keys):
    return {"datasets": {"3dc": {"held_out": HELD_OUT} | keys}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"windw": "1 s"}, "'windw' is not a setting.*window"),
        ({"window": 250}, r"head_to_head\.window: must be a time"),
        ({"step": "0.1 ms"}, r"head_to_head\.step, on wyoflex.*at least 1"),
        ({"delays": ["20 s"]}, r"head_to_head\.delays, on wyoflex.*longer than every trial"),
        ({"papers": {"Islam": "islan"}}, r"head_to_head\.papers\.Islam.*no study 'islan'.*islam"),
        ({"papers": {"our decoder": "islam"}}, "label is taken"),
        ({"datasets": {"3cd": {"held_out": HELD_OUT}}}, "no public dataset named '3cd'"),
        (on_3dc(held_out=HELD_OUT | {"score": "all"}), r"3dc\.held_out: must split whole trials"),
        (on_3dc(held_out=HELD_OUT | {"within": []}), "within a subject"),
        (on_3dc(interval=["5 s", "9 s"]), r"datasets\.3dc.*lie within each trial"),
        (on_3dc(interval=["0 s", "0.5 s"]), r"papers\.bursts, on 3dc.*longer than every trial"),
        (on_3dc(lower_rates=[1000]), r"3dc\.lower_rates: .*below the dataset's 1000 Hz"),
        (on_3dc(targets=[{"per": "trial", "target": 90, "published": 80}]), "both published and by"),
    ],
)
def test_a_bad_setting_is_refused_by_name(make_params, keys, message):
    with pytest.raises(InputError, match=message):
        check_head_to_head(make_params(**keys))


def test_only_the_notebook_needs_the_section():
    check_head_to_head({"studies": {}})
    with pytest.raises(InputError, match="needs a section 'head_to_head'"):
        head_to_head_settings({"studies": {}})


def test_a_knob_replaces_its_setting_unless_it_is_none(make_params):
    settings = head_to_head_settings(make_params(), window="100 ms", step=None)
    assert (settings.window, settings.step) == ("100 ms", "25 ms")

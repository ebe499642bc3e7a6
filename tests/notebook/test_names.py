"""Long names, and names in other scripts, in figures."""

import warnings
from io import BytesIO
from itertools import combinations

import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from myostudy.notebook import draw
from myostudy.notebook.draw import fonts
from myostudy.notebook.draw.style import label

LONG = [f"{'a long name of many words ' * 4}"[:99] + end for end in "123"] + ["W" * 100, "握" * 100]


def examples(simulate, names):
    (trials,) = simulate(1, gestures=[f"g{n}" for n in range(len(names))], trials=1)
    return dict(zip(names, trials, strict=True))


def confusions(names):
    decisions = pd.DataFrame({"subject": "1", "gesture": names, "predicted": names, "decisions": 1})
    return draw.confusions({"LDA": decisions, "SVM": decisions}, "Held out")


@pytest.fixture
def installed(monkeypatch):
    """The files of the only fonts on the system."""
    files = []
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", lambda: files)
    monkeypatch.delenv("MYOSTUDY_STAGE", raising=False)
    for cached in (fonts._fallbacks, fonts._advise_once):
        cached.cache_clear()
    yield files
    fonts._fallbacks.cache_clear()


def test_names_that_differ_at_their_ends_stay_apart():
    assert len({label(name, 12, 2) for name in LONG}) == len(LONG)
    assert label("wrist extension", 22) == "wrist extension"


@pytest.mark.parametrize("kind", ["recordings", "spectrograms", "confusions"])
def test_long_names_overprint_nothing(simulate, installed, kind):
    names = [*LONG[:3], "x_" * 50, LONG[4]]
    figure = confusions(names) if kind == "confusions" else getattr(draw, kind)(examples(simulate, names))
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "constrained_layout")
        figure.savefig(BytesIO(), format="png")
    titles = [axes.title.get_window_extent() for axes in figure.axes if axes.get_title()]
    assert len(titles) > 1 and not any(a.overlaps(b) for a, b in combinations(titles, 2))
    content, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
    assert page.contains(*content.min) and page.contains(*content.max)
    assert all(axes.get_position().width > 0.1 for axes in figure.axes if axes.get_title())


def test_without_a_font_the_remedy_is_said_once(installed, capsys):
    with warnings.catch_warnings(record=True) as raw:
        for _ in range(2):
            confusions(["握り", "手"]).savefig(BytesIO(), format="png")
    assert not [warning for warning in raw if "Glyph" in str(warning.message)]
    assert capsys.readouterr().err.count("fonts-noto-cjk") == 1
    assert fonts.font_notes(["握"]) and not fonts.font_notes(["Zoë", "кулак"])


def test_an_installed_font_is_used(installed, tmp_path, capsys):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0)), pen.lineTo((0, 800)), pen.lineTo((800, 0)), pen.closePath()
    font, glyphs = FontBuilder(1000, isTTF=True), {".notdef": TTGlyphPen(None).glyph(), "hand": pen.glyph()}
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({ord("手"): "hand"})
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangle", "styleName": "Regular", "psName": "Triangle"})
    font.setupOS2(), font.setupPost(), font.save(tmp_path / "triangle.ttf")
    installed.append(str(tmp_path / "triangle.ttf"))
    confusions(["手", "fist"]).savefig(picture := BytesIO(), format="pdf")
    assert b"Triangle" in picture.getvalue()
    assert not capsys.readouterr().err and not fonts.font_notes(["手"])

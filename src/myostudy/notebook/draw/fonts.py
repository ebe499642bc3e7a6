"""Find installed fonts for the characters that the usual one lacks, such as Chinese and Japanese ones."""

import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from myostudy.core.terminal import warn

FONT = "DejaVu Sans"
_ADVICE = (
    "Some names have characters that no installed font has, so figures show boxes for them. Install a font "
    "that has them, such as Noto Sans CJK for Chinese, Japanese and Korean (fonts-noto-cjk on Debian and "
    "Ubuntu), and draw them again: in a compendium, with `dvc repro --force`."
)


def font_notes(texts: Iterable[str]) -> list[str]:
    return [_ADVICE] if _fallbacks(_lacking(texts))[1] else []


def fit_fonts(figure: Figure) -> bool:
    """Give the figure's texts the further fonts that they need, and tell whether they needed any."""
    texts = figure.findobj(Text)
    families, is_lacking = _fallbacks(_lacking(text.get_text() for text in texts))
    for text in texts if families else []:
        text.set_fontfamily([FONT, *families])
    # Each stage is a process of its own. There, the page of step 1 says it once for all.
    if is_lacking and os.environ.get("MYOSTUDY_STAGE") != "1":
        _advise_once()
    return bool(families)


@cache
def _advise_once() -> None:
    warn([_ADVICE])


def _lacking(texts: Iterable[str]) -> frozenset[str]:
    usual = font_manager.get_font(font_manager.findfont(FONT))
    return frozenset(c for c in set("".join(texts)) if c.isprintable() and not usual.get_char_index(ord(c)))


@cache
def _fallbacks(lacking: frozenset[str]) -> tuple[list[str], bool]:
    """The families that have these characters, and whether any is left over."""
    found = {}
    # Matplotlib's own list of fonts is cached, and would miss one that was installed since.
    for path in sorted(font_manager.findSystemFonts()) if lacking else []:
        with suppress(OSError, RuntimeError, ValueError):
            font = FT2Font(path)
            if font.scalable and not any(word in font.family_name for word in ("Last Resort", "LastResort")):
                has = {c for c in lacking if font.get_char_index(ord(c))}
                found[path] = has, font.style_name in ("Regular", "Book"), "Serif" not in font.family_name
    families = []
    while best := max(found, key=lambda path: (len(found[path][0] & lacking), *found[path][1:]), default=""):
        if not (has := found.pop(best)[0] & lacking):
            break
        with suppress(OSError, RuntimeError, ValueError, NotImplementedError):
            font_manager.fontManager.addfont(best)
            families.append(FT2Font(best).family_name)
            lacking -= has
    return families, bool(lacking)

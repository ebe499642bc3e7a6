"""Print a user's text, whatever the terminal's encoding."""

import shutil
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager


def show(text: str, end: str = "\n") -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), end=end, flush=True)


def announce(work: str) -> None:
    """Say what is about to take a while. Like a progress bar, it is no part of a report."""
    print(work, file=sys.stderr, flush=True)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"myostudy: warning: {message}", file=sys.stderr)


@contextmanager
def plain_warnings(reword: Callable[[str], str] = str) -> Iterator[None]:
    """Show Python's warnings in the block as the commands' own, with no source line."""
    with warnings.catch_warnings(action="always", category=UserWarning):
        warnings.showwarning = lambda message, *_, **__: warn([reword(str(message))])
        yield


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Yield a function that shows a line: in place of the last in a terminal, and below it in a pipe."""
    is_terminal, columns = sys.stdout.isatty(), shutil.get_terminal_size().columns - 1
    longest = 0

    def display(text: str) -> None:
        nonlocal longest
        text = "".join(c if c.isprintable() else " " for c in text)
        longest = max(longest, len(text))
        # The cursor returns to the start, so that a warning takes this line and the next status goes below.
        show(text.ljust(longest)[:columns] if is_terminal else text, end="\r" if is_terminal else "\n")

    try:
        yield display
    finally:
        if is_terminal:
            show("")

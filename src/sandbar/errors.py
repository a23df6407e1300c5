"""Errors whose message is written for the user, and is shown without a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class SandbarError(Exception):
    """Something that the user can put right."""


class SettingsError(SandbarError):
    """Settings that cannot work."""


class TooWideError(SettingsError):
    """A model with more levels or columns than the limits allow."""


class InputError(SandbarError):
    """A file or a value that cannot be read."""


class TooLittleDataError(SandbarError):
    """Sound settings, but not enough sets to estimate from."""


class ConvergenceError(SandbarError):
    """A model whose iterations did not settle."""


def nearest(word: str, choices: Iterable[str], count: int = 1) -> str:
    """The choices most like `word`, quoted for a message."""
    by_folded = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word.casefold(), by_folded, n=count, cutoff=0)
    return ", ".join(f"'{by_folded[match]}'" for match in matches) or "none"


class Faults:
    """Gathers what is wrong, so that the user hears of it all at once."""

    def __init__(self) -> None:
        self.errors: list[SandbarError] = []

    @contextmanager
    def collecting(self, place: object = None) -> Iterator[None]:
        """Ends the block at a fault, and notes it under the name of its place."""
        try:
            yield
        except SandbarError as error:
            self.errors.append(type(error)(f"{place}: {error}") if place else error)

    def messages(self) -> list[str]:
        return list(dict.fromkeys(map(str, self.errors)))

    def raise_if_any(self) -> None:
        if self.errors:
            raise type(self.errors[0])("\n".join(self.messages()))

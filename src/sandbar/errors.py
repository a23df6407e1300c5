"""These errors have a message that is written for the user, and are shown without a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class SandbarError(Exception):
    """Something is wrong that the user can put right."""


class SettingsError(SandbarError):
    """The settings cannot work."""


class TooWideError(SettingsError):
    """A model has more levels or columns than the limits allow."""


class InputError(SandbarError):
    """A file or a value cannot be read."""


class TooLittleDataError(SandbarError):
    """The settings are sound, but there are not enough sets to estimate from."""


class ConvergenceError(SandbarError):
    """A model's iterations did not converge."""


def nearest(word: str, choices: Iterable[str], count: int = 1) -> str:
    """Returns the `count` choices that are spelt most like `word`, in any letter case, quoted for a message."""
    choice_by_lower_case = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word.casefold(), choice_by_lower_case, n=count, cutoff=0)
    if not matches:
        return "none"
    return ", ".join(f"'{choice_by_lower_case[match]}'" for match in matches)


class Faults:
    """Gathers errors, so that the user hears of them all at once."""

    def __init__(self) -> None:
        self.errors: list[SandbarError] = []

    @contextmanager
    def collecting(self, location: object = None) -> Iterator[None]:
        """Records a SandbarError that ends the `with` block, and lets the code after the block carry on.

        `location`, such as a file or a key, is put in front of the error's message.
        """
        try:
            yield
        except SandbarError as error:
            if location:
                error_class = type(error)
                self.errors.append(error_class(f"{location}: {error}"))
            else:
                self.errors.append(error)

    def messages(self) -> list[str]:
        """Returns each distinct message once, in the order in which they were recorded."""
        messages = [str(error) for error in self.errors]
        return list(dict.fromkeys(messages))

    def raise_if_any(self) -> None:
        """Raises one error that holds every message and has the class of the first."""
        if self.errors:
            error_class = type(self.errors[0])
            raise error_class("\n".join(self.messages()))

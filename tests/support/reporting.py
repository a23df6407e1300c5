"""`sandbar report` without its slowest steps, for tests that read only its text and its tables."""

from concurrent.futures import Executor, Future
from unittest import mock

from PIL import Image

from sandbar.cli import report
from sandbar.cli.main import main
from sandbar.report.figures import canvas


class _InThisProcess(Executor):
    """This spares each worker the import of its libraries."""

    def submit(self, function, /, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


def _save_blank(_figure, path, *_arguments, **_options):
    Image.new("L", (65, 33)).save(path)


def report_with_blank_figures(place, *arguments, out=None):
    """Runs the command. Every figure is still made, with its caption, but is not laid out or turned into pixels."""
    command = ["report", *arguments, "--warehouse", place.warehouse, "--out", out or place.folder / "report"]
    with (
        mock.patch.object(report, "_worker_pool", return_value=_InThisProcess()),
        mock.patch.object(canvas, "save", _save_blank),
    ):
        assert not main([str(argument) for argument in command])

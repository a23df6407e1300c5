"""The `sandbar` command: a module for each subcommand, with a `run` that takes its parsed options."""

from sandbar.cli.main import main

__all__ = ["main"]

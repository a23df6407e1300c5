"""Great Expectations itself, kept quiet and off the network."""

import logging
import os
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

# One expectation as a suite's file lays it out: its `type`, `kwargs`, `meta` and `severity`.
Configuration = dict[str, Any]

_WITH_FAILING_ROWS = {"result_format": "COMPLETE", "return_unexpected_index_query": False}


class Validator:
    """A Great Expectations context: in memory, or under `folder` so that it can write Data Docs."""

    def __init__(self, folder: Path | None = None) -> None:
        os.environ["GX_ANALYTICS_ENABLED"] = "false"
        # Its modules set their own levels, so their records are stopped on the way up instead.
        logger = logging.getLogger("great_expectations")
        logger.handlers = [logging.NullHandler()]
        logger.propagate = False
        with warnings.catch_warnings(action="ignore"):
            # The import takes seconds, so it waits until there is something to check.
            import great_expectations as gx

            if folder:
                self.context = gx.get_context(mode="file", project_root_dir=folder)
            else:
                self.context = gx.get_context(mode="ephemeral")
            self.context.variables.progress_bars = {"globally": False}
            asset = self.context.data_sources.add_pandas("warehouse").add_dataframe_asset("sets")
            self._batches = asset.add_batch_definition_whole_dataframe("all")
        self._gx = gx
        self._keeps_results = folder is not None

    def expectation(self, configuration: Configuration) -> Any:
        """Returns Great Expectations' own object for a configuration, or raises its error."""
        from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

        with warnings.catch_warnings(action="ignore"):
            return ExpectationConfiguration(**configuration).to_domain_obj()

    def known_types(self) -> list[str]:
        from great_expectations.expectations.registry import list_registered_expectation_implementations

        return list_registered_expectation_implementations()

    def validate(self, suite_name: str, sets: pd.DataFrame, configurations: list[Configuration]) -> list[Any]:
        """Returns Great Expectations' results, which are not in the order of the configurations."""
        expectations = [self.expectation(configuration) for configuration in configurations]
        suite = self._gx.ExpectationSuite(name=suite_name, expectations=expectations)
        batch_parameters = {"dataframe": sets}
        with warnings.catch_warnings(action="ignore"):
            if not self._keeps_results:
                batch = self._batches.get_batch(batch_parameters)
                return batch.validate(suite, result_format=_WITH_FAILING_ROWS).results
            definition = self._gx.ValidationDefinition(
                name=suite_name, data=self._batches, suite=self.context.suites.add(suite)
            )
            stored = self.context.validation_definitions.add(definition)
            return stored.run(batch_parameters=batch_parameters, result_format=_WITH_FAILING_ROWS).results


def failing_rows(result: Any) -> list[int]:
    """Returns the positions of the rows that failed. An expectation on a whole column or table has none."""
    return result.result.get("unexpected_index_list") or []


def crash_of(result: Any) -> str | None:
    """Returns the error that kept an expectation from being checked, if there was one."""
    info = result.exception_info or {}
    # The error is given either for the expectation or for each of its metrics.
    errors = [info] if "exception_message" in info else list(info.values())
    messages = [error["exception_message"] for error in errors if error["exception_message"]]
    return str(messages[0]) if messages else None

"""This module reads a YAML file of settings, keeps its values as text, and limits its size and depth."""

from pathlib import Path
from typing import Any, ClassVar

import yaml

from sandbar.errors import SettingsError
from sandbar.reading.delimited import open_text

# These are far above what settings need. They stop a faulty file before it fills the memory or the stack.
MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 200_000

TOO_DEEP = f"nested more than {MAX_DEPTH} deep"
TOO_MANY_VALUES = f"its aliases make more than {MAX_VALUES:,} values"

# In YAML, `<<: *name` copies the keys of another mapping into this one.
MERGE_KEY = "<<"


def _null_and_merge_resolvers() -> dict[Any, list[Any]]:
    """Returns PyYAML's patterns for guessing the type of a value, without those for booleans, numbers and dates."""
    kept = {}
    for first_character, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items():
        kept[first_character] = [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
    return kept


class _TextLoader(yaml.SafeLoader):
    """Keeps every scalar as text, so that the codes NO and 054 do not become false and 44.

    PyYAML first composes the text into a graph of nodes, and then constructs Python values from the nodes.
    """

    yaml_implicit_resolvers: ClassVar[Any] = _null_and_merge_resolvers()  # type: ignore[misc]
    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        """Refuses text that is nested too deep."""
        if self.depth > MAX_DEPTH:
            raise yaml.MarkedYAMLError(problem=TOO_DEEP, problem_mark=self.peek_event().start_mark)
        self.depth += 1
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        """Refuses a key that is not plain text, and a repeated key, of which PyYAML would silently keep the last."""
        node = super().compose_mapping_node(anchor)
        seen_keys = set()
        for key, _ in node.value:
            # YAML reads an unquoted `{{ name }}` as a mapping whose key is another mapping.
            if not isinstance(key, yaml.ScalarNode):
                raise yaml.MarkedYAMLError(problem="put text with braces in quotes", problem_mark=key.start_mark)
            if key.value in seen_keys and key.value != MERGE_KEY:
                raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
            seen_keys.add(key.value)
        return node

    def construct_document(self, node: yaml.Node) -> Any:
        _check_expanded_size(node)
        return super().construct_document(node)


def _check_expanded_size(root: yaml.Node) -> None:
    """Refuses a document that is too deep or too large once its aliases are followed.

    An alias (`*name`) can nest and multiply a value beyond what the text shows, or make a value hold itself.
    """
    pending = [(root, 0)]
    n_values = 0
    while pending:
        node, depth = pending.pop()
        n_values += 1
        if depth > MAX_DEPTH:
            raise yaml.MarkedYAMLError(problem=TOO_DEEP, problem_mark=node.start_mark)
        if n_values > MAX_VALUES:
            raise yaml.MarkedYAMLError(problem=TOO_MANY_VALUES, problem_mark=node.start_mark)

        if isinstance(node, yaml.MappingNode):
            for key, value in node.value:
                # Merged keys join this mapping at its own depth. One that merges itself would never end.
                if key.value == MERGE_KEY and value is not node:
                    pending.append((value, depth))
                else:
                    pending.append((value, depth + 1))
        elif isinstance(node, yaml.SequenceNode):
            for value in node.value:
                pending.append((value, depth + 1))


def read_yaml(path: Path) -> dict[str, Any]:
    """Returns the keys and values of a file of settings. An empty file has none."""
    if path.stat().st_size > MAX_BYTES:
        raise SettingsError(f"the file is over the limit of {MAX_BYTES:,} bytes")
    try:
        with open_text(path.read_bytes()) as stream:
            return read_yaml_text(stream.read())
    except UnicodeDecodeError:
        raise SettingsError("the text is not UTF-8, UTF-16 or Windows-1252; save the file as UTF-8") from None


def read_yaml_text(text: str) -> dict[str, Any]:
    try:
        content = yaml.load(text, _TextLoader)
    except yaml.MarkedYAMLError as error:
        message = f"not valid YAML: {error.problem}"
        if error.problem_mark:
            message = f"line {error.problem_mark.line + 1}: {message}"
        raise SettingsError(message) from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise SettingsError(f"not valid YAML: {error}") from None

    if content is None:
        return {}
    if not isinstance(content, dict):
        raise SettingsError("the file must hold keys and their values")
    return content


class _TextDumper(yaml.SafeDumper):
    """Writes 100 without quotes, since the loader reads it as text all the same."""

    yaml_implicit_resolvers: ClassVar[Any] = _null_and_merge_resolvers()  # type: ignore[misc]


def write_yaml_text(settings: dict[str, Any]) -> str:
    """Returns settings that were read as text in the form in which a user would write them."""
    return yaml.dump(settings, Dumper=_TextDumper, sort_keys=False, allow_unicode=True)

"""Reading a file of settings as plain text values, within stated limits."""

from pathlib import Path
from typing import Any, ClassVar

import yaml

from sandbar.errors import SettingsError
from sandbar.reading.delimited import open_text

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 200_000
TOO_DEEP = f"nested more than {MAX_DEPTH} deep"


class _TextLoader(yaml.SafeLoader):
    """Keeps every scalar as text, so that the codes NO and 054 do not become false and 44."""

    yaml_implicit_resolvers: ClassVar[Any] = {  # type: ignore[misc]
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }
    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.depth > MAX_DEPTH:
            raise yaml.MarkedYAMLError(problem=TOO_DEEP, problem_mark=self.peek_event().start_mark)
        self.depth += 1
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise yaml.MarkedYAMLError(problem="put text with braces in quotes", problem_mark=key.start_mark)
            if key.value in seen and key.value != "<<":
                raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
            seen.add(key.value)
        return node

    def construct_document(self, node: yaml.Node) -> Any:
        """Aliases can nest and multiply a value beyond what the text shows, or make it hold itself."""
        pending, n_values = [(node, 0)], 0
        while pending:
            each, depth = pending.pop()
            if depth > MAX_DEPTH or (n_values := n_values + 1) > MAX_VALUES:
                problem = TOO_DEEP if depth > MAX_DEPTH else f"its aliases make more than {MAX_VALUES:,} values"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=each.start_mark)
            if isinstance(each, yaml.MappingNode):
                pending += [(value, depth + (key.value != "<<" or value is each)) for key, value in each.value]
            elif isinstance(each, yaml.SequenceNode):
                pending += [(value, depth + 1) for value in each.value]
        return super().construct_document(node)


def read_yaml(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_BYTES:
        raise SettingsError(f"the file is over the limit of {MAX_BYTES:,} bytes")
    try:
        with open_text(path.read_bytes()) as text:
            content = yaml.load(text.read(), _TextLoader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise SettingsError(f"{line}not valid YAML: {error.problem}") from None
    except UnicodeDecodeError:
        raise SettingsError("the text is not UTF-8, UTF-16 or Windows-1252; save the file as UTF-8") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise SettingsError(f"not valid YAML: {error}") from None
    if not isinstance(content, dict | None):
        raise SettingsError("the file must hold keys and their values")
    return content or {}

"""Puts the stored message of a health check or a warning into a reader's words."""

import re
from pathlib import PurePath

from sandbar.report.data import ReportData

# In a file with no column of keys, a set's key is the file's stem and the number of its row, such as `tows:494`.
NUMBERED_SET = re.compile(r"\bset (?P<stem>[^:]+):(?P<row>\d+)\b")


def message_in_words(data: ReportData, message: str) -> str:
    """Names the factors by their descriptions, and a set without a key of its own by its place in its file."""
    survey = data.latest_survey
    if survey is None or survey.has("sets", "set_id"):
        return data.term_names.put_into(message)

    file_by_stem = {PurePath(file).stem: file for file in data.table("input_files")["file"]}

    def place_in_file(key: re.Match[str]) -> str:
        if key["stem"] not in file_by_stem:
            return key[0]
        return f"the {data.set_noun} in data row {key['row']} of {file_by_stem[key['stem']]}"

    return NUMBERED_SET.sub(place_in_file, data.term_names.put_into(message))

"""Does what a remedy says: puts each setting that it quotes among an index's keys."""

import copy
import re

import yaml


def pasted(settings, remedy):
    settings, quoted = copy.deepcopy(settings), re.findall(r"write `(.*?)`(?: under (\w+))?", remedy)
    assert quoted, remedy
    for text, section in quoted:
        (settings.setdefault(section, {}) if section else settings).update(yaml.safe_load(text))
    return settings

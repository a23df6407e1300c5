"""`sandbar init`: a data folder to start from."""

import shutil
from argparse import Namespace
from importlib import resources
from pathlib import Path

from sandbar import paths
from sandbar.drafting.draft import draft_settings
from sandbar.errors import SandbarError
from sandbar.survey.loading import UNANSWERED, built_in_ids, load_survey
from sandbar.survey.schema import checked_id

STARTER = resources.files("sandbar.survey") / "starter.yml"
OVERRIDE_NOTE = "# The built-in settings, for reference. A key that you write here overrides the built-in one.\n"


def run(options: Namespace) -> None:
    try:
        survey_id = checked_id(options.survey)
    except ValueError as error:
        raise SandbarError(str(error)) from None
    folder = options.folder / survey_id
    if folder.is_dir() and any(folder.iterdir()):
        raise SandbarError(f"{folder} is not empty, and was left as it is. Name another with --survey.")
    sources: list[Path] = [path.expanduser() for path in options.sources or []]
    if len({path.name.lower() for path in sources}) < len(sources):
        raise SandbarError("Two of the files have the same name. Rename one.")
    for path in sources:
        if not path.is_file():
            raise SandbarError(f"{path} is not a file.")
    settings = _settings(survey_id, sources)

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "survey.yml").write_text(settings, encoding="utf-8")
    for path in sources:
        shutil.copyfile(path, folder / path.name)
    if sources:
        n_questions = sum(UNANSWERED in line.partition("#")[0] for line in settings.splitlines())
        asks = f", replace its {n_questions} {UNANSWERED}{'s' * (n_questions > 1)}" * bool(n_questions)
        print(f"Wrote {folder / 'survey.yml'}. Read it{asks}, then run:")
    else:
        survey = load_survey(survey_id, folder / "survey.yml")
        for table in survey.tables():
            headers = [header for column in survey.columns_of(table).values() for header in column.column]
            (folder / f"{table}.csv").write_text(",".join(headers) + "\n", encoding="utf-8")
        print(f"Wrote {folder}. Fill or replace its files, edit survey.yml, then run:")
    print(f"  sandbar check --data {options.folder}\n  sandbar build --data {options.folder}")


def _settings(survey_id: str, sources: list[Path]) -> str:
    if survey_id in built_in_ids():
        lines = (paths.PROGRAMS / survey_id / "survey.yml").read_text(encoding="utf-8").splitlines()
        return OVERRIDE_NOTE + "".join(f"# {line}".rstrip() + "\n" for line in lines)
    if sources:
        return draft_settings(survey_id, sources)
    return STARTER.read_text(encoding="utf-8").replace("my_index", f"{survey_id[:58]}_index")

"""`sandbar init`: a data folder to start from, or a dbt project of the user's own."""

import shutil
from argparse import Namespace
from importlib import resources
from pathlib import Path

from sandbar.drafting.draft import draft_settings
from sandbar.errors import SandbarError
from sandbar.projects import current_project
from sandbar.projects.starting import write_project
from sandbar.survey.loading import UNANSWERED, load_survey
from sandbar.survey.schema import checked_id
from sandbar.words import count_of

DEFAULT_SURVEY_ID = "my_survey"
STARTER = resources.files("sandbar.survey") / "starter.yml"
OVERRIDE_NOTE = "# The built-in settings, for reference. A key that you write here overrides the built-in one.\n"

# An id has at most 64 characters, and the starter's index is named after its survey.
_INDEX_SUFFIX = "_index"
_LONGEST_STEM = 64 - len(_INDEX_SUFFIX)


def run(options: Namespace) -> None:
    sources = [path.expanduser() for path in options.sources or []]
    _check_sources(sources)
    try:
        survey_id = checked_id(options.survey or DEFAULT_SURVEY_ID)
    except ValueError as error:
        raise SandbarError(str(error)) from None

    if options.project:
        _start_project(options.folder or Path(), survey_id if options.survey or sources else None, sources)
        return
    project = current_project()
    if not options.folder and not project.is_user_owned:
        raise SandbarError("Name a folder: `sandbar init data`, or `sandbar init DIR --project`.")
    data = options.folder or project.root / "data"
    _write_survey(data / survey_id, _settings_text(survey_id, sources), sources)
    is_the_default = project.is_user_owned and data.resolve() == project.root / "data"
    flag = "" if is_the_default else f" --data {data}"
    print(f"  sandbar check{flag}\n  sandbar build{flag}")


def _start_project(root: Path, survey_id: str | None, sources: list[Path]) -> None:
    # The draft comes first, so that a file that cannot be read leaves no half-made project.
    settings = _settings_text(survey_id, sources) if survey_id else ""
    write_project(root)
    if survey_id:
        print(f"Wrote the project {root}.")
        _write_survey(root / "data" / survey_id, settings, sources)
        print(f"  cd {root}\n  sandbar check\n  dbt build")
    else:
        print(f"Wrote the project {root}. Put each survey's folder in its data/, or draft one:")
        print(f"  cd {root}\n  sandbar init --survey ID --from FILE...\n  dbt build")


def _check_sources(sources: list[Path]) -> None:
    if len({path.name.lower() for path in sources}) < len(sources):
        raise SandbarError("Two of the files have the same name. Rename one.")
    for path in sources:
        if not path.is_file():
            raise SandbarError(f"{path} is not a file.")


def _settings_text(survey_id: str, sources: list[Path]) -> str:
    """Returns the survey.yml: a program's as comments, a draft from the user's files, or the starter."""
    program_folder = current_project().program_folders().get(survey_id)
    if program_folder:
        lines = (program_folder / "survey.yml").read_text(encoding="utf-8").splitlines()
        return OVERRIDE_NOTE + "".join(f"# {line}".rstrip() + "\n" for line in lines)
    if sources:
        return draft_settings(survey_id, sources)
    return STARTER.read_text(encoding="utf-8").replace("my_index", survey_id[:_LONGEST_STEM] + _INDEX_SUFFIX)


def _write_survey(folder: Path, settings: str, sources: list[Path]) -> None:
    """Writes a survey's folder, with copies of the user's files or else with files that hold only headers."""
    if folder.is_dir() and any(folder.iterdir()):
        raise SandbarError(f"{folder} is not empty, and was left as it is. Name another with --survey.")
    folder.mkdir(parents=True, exist_ok=True)
    survey_file = folder / "survey.yml"
    survey_file.write_text(settings, encoding="utf-8")
    if not sources:
        _write_headers(folder, survey_file)
        print(f"Wrote {folder}. Fill or replace its files, edit survey.yml, then run:")
        return

    for path in sources:
        shutil.copyfile(path, folder / path.name)
    questions = [line for line in settings.splitlines() if UNANSWERED in line.partition("#")[0]]
    if questions:
        print(f"Wrote {survey_file}. Read it, replace its {count_of(len(questions), UNANSWERED)}, then run:")
    else:
        print(f"Wrote {survey_file}. Read it, then run:")


def _write_headers(folder: Path, survey_file: Path) -> None:
    survey = load_survey(folder.name, survey_file)
    for table in survey.tables():
        headers = [header for column in survey.columns_of(table).values() for header in column.column]
        (folder / f"{table}.csv").write_text(",".join(headers) + "\n", encoding="utf-8")

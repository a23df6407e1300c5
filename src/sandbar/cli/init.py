"""`sandbar init`: a data folder to start from."""

from argparse import Namespace
from importlib import resources

from sandbar import paths
from sandbar.errors import SandbarError
from sandbar.survey.loading import built_in_ids, load_survey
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
    if survey_id in built_in_ids():
        lines = (paths.PROGRAMS / survey_id / "survey.yml").read_text(encoding="utf-8").splitlines()
        settings = OVERRIDE_NOTE + "".join(f"# {line}".rstrip() + "\n" for line in lines)
    else:
        settings = STARTER.read_text(encoding="utf-8").replace("my_index", f"{survey_id[:58]}_index")

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "survey.yml").write_text(settings, encoding="utf-8")
    survey = load_survey(survey_id, folder / "survey.yml")
    for table in survey.tables():
        headers = [header for column in survey.columns_of(table).values() for header in column.column]
        (folder / f"{table}.csv").write_text(",".join(headers) + "\n", encoding="utf-8")
    print(f"Wrote {folder}. Fill or replace its files, edit survey.yml, then run:")
    print(f"  sandbar build --data {options.folder}")

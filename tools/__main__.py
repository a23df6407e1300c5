import subprocess
import sys
import tempfile
from pathlib import Path

from example.__main__ import write_example
from sandbar import paths
from sandbar.pipeline.running.runner import target_folder
from tools.reference_pages import data_dictionary, input_columns
from tools.template import write_template

write_example(paths.EXAMPLE_DATA)
with tempfile.TemporaryDirectory() as folder:
    built = Path(folder) / "warehouse.duckdb"
    arguments = ["build", f"--data={paths.EXAMPLE_DATA}", f"--warehouse={built}"]
    subprocess.run([sys.executable, "-m", "sandbar", *arguments], check=True)
    write_template(built, paths.TEMPLATE)
    dictionary = data_dictionary(target_folder(built) / "manifest.json", built)
(paths.PROJECT / "docs" / "dictionary.md").write_text(dictionary, encoding="utf-8")
(paths.PROJECT / "docs" / "program-files.md").write_text(input_columns(), encoding="utf-8")

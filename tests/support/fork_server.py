"""Runs `sandbar` and `dbt` in forks of a process that has already imported their libraries.

The imports take a third of a small build, and most of any other command. Each fork is still a process of its own,
with its own working folder, variables and exit status, and nothing that it does is left for the next. No library is
patched: a fork only finds done what it would otherwise do for itself.

The tests call `run`. It starts this file as the server, and sends it each command as a line of JSON.
"""

import atexit
import gc
import json
import os
import subprocess
import sys
import tempfile
import threading
from functools import cache
from importlib import import_module
from pathlib import Path

# Windows has no fork, and on macOS it is unsafe once the system's numerical libraries are loaded.
IS_AVAILABLE = sys.platform == "linux"

# The module and the function behind each command.
ENTRY_POINTS = {"sandbar": ("sandbar.cli", "main"), "dbt": ("dbt.cli.main", "cli")}

# None of these opens a database as it is imported. DuckDB's threads would not survive a fork.
IMPORTED_AHEAD = [
    "dbt.cli.main",
    "dbt.adapters.duckdb",
    "dbt.task.build",
    "matplotlib.figure",
    "pyarrow.dataset",
    "statsmodels.api",
    "sandbar.cli.build",
    "sandbar.cli.check",
    "sandbar.cli.export",
    "sandbar.cli.report",
    "sandbar.pipeline.plugin",
    "sandbar.pipeline.fitting.fits",
    "sandbar.pipeline.ingestion.raw_tables",
    "sandbar.pipeline.quality.gate",
]

# Python reads these as it starts, so each set of their values has a server of its own.
STARTUP_VARIABLES = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")

# Warming dbt up costs as much as a build, so it waits until it looks as if many will follow.
BUILDS_BEFORE_WARMING_UP = 2

_one_command_at_a_time = threading.Lock()


def run(command, folder, environment):
    """Runs a command of ENTRY_POINTS as `subprocess.run` would, with its output captured as text."""
    request = {"command": command, "folder": folder, "environment": environment}
    startup_variables = {name: environment[name] for name in STARTUP_VARIABLES if name in environment}
    with _one_command_at_a_time:
        server = _server(**startup_variables)
        print(json.dumps(request, default=str), file=server.stdin, flush=True)
        reply = server.stdout.readline()
    assert reply, "The fork server has stopped. Its traceback is in the captured stderr of the first failure."
    return subprocess.CompletedProcess(command, **json.loads(reply))


@cache
def _server(**startup_variables):
    # Without -P the modules beside this file could hide those of the same name in a library.
    command = [sys.executable, "-P", __file__]
    environment = os.environ | startup_variables | {"PYTHONIOENCODING": "utf-8"}
    server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, encoding="utf-8")
    # It ends when its input does.
    atexit.register(server.communicate)
    return server


def _serve():
    # Replies get a descriptor of their own, so that nothing which a library prints is taken for one.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="utf-8")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    _import_ahead()
    n_builds = 0
    for line in sys.stdin:
        request = json.loads(line)
        if request["command"][1:2] == ["build"]:
            if n_builds == BUILDS_BEFORE_WARMING_UP:
                _warm_up_dbt()
            n_builds += 1
        reply = _run_in_fork(request)
        print(json.dumps(reply), file=replies, flush=True)


def _run_in_fork(request):
    # The standard output is a pipe, since a command may write differently to a file.
    read_end, write_end = os.pipe()
    with tempfile.TemporaryFile("w+", encoding="utf-8") as stderr, os.fdopen(read_end, encoding="utf-8") as stdout:
        child = os.fork()
        if child == 0:
            os.dup2(write_end, sys.stdout.fileno())
            os.dup2(stderr.fileno(), sys.stderr.fileno())
            _become_command(**request)
        os.close(write_end)
        printed = stdout.read()
        _, wait_status = os.waitpid(child, 0)
        stderr.seek(0)
        return {"returncode": os.waitstatus_to_exitcode(wait_status), "stdout": printed, "stderr": stderr.read()}


def _import_ahead():
    gc.disable()
    for module in IMPORTED_AHEAD:
        import_module(module)
    # Great Expectations is imported in Sandbar's own way, which turns its telemetry off first.
    import_module("sandbar.pipeline.quality.validator").Validator()
    # A collection in a fork would otherwise touch, and so copy, every page of these objects.
    gc.freeze()
    gc.enable()


def _warm_up_dbt():
    """dbt compiles its serializers and each macro when it first needs them, which is a fifth of a small build."""
    from dbt.cli.main import dbtRunner
    from dbt_common.clients.jinja import template_cache

    from sandbar import paths
    from sandbar.projects import use_project

    with tempfile.TemporaryDirectory() as folder:
        # Parsing opens no database.
        arguments = ["parse", "--log-level=none", "--log-level-file=none"]
        arguments += [f"--project-dir={paths.PROJECT}", f"--profiles-dir={paths.PROJECT}"]
        arguments += [f"--target-path={folder}", f"--log-path={folder}"]
        manifest = dbtRunner().invoke(arguments).result
    use_project(None)
    # A project that does not parse is left for the build to report.
    if manifest:
        for macro in manifest.macros.values():
            template_cache.get_node_template(macro)
    gc.freeze()


def _become_command(command, folder, environment):
    """Never returns: the fork exits with the status of the installed script."""
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = command
    module, function = ENTRY_POINTS[Path(command[0]).name]
    try:
        status = getattr(import_module(module), function)()
    except SystemExit as exit_request:
        status = exit_request.code
    # Python's own exit would go on to free every object of every library, which takes longer than most commands.
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status or 0)


if __name__ == "__main__":
    _serve()

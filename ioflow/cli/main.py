"""The command, and the one place where errors become exit codes."""

import gc
import os
import signal
import sys
import traceback
from typing import Annotated

import typer

from ioflow.cli import project_commands, result_commands, run_commands, table_commands
from ioflow.cli.streams import GuardedStreams
from ioflow.errors import IoflowError
from ioflow.notes import collect_notes
from ioflow.report.printed_warnings import print_warnings
from ioflow.report.terminal import complain, say, say_json
from ioflow.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(project_commands.init)
app.command()(project_commands.new)
app.command()(run_commands.run)
app.command()(run_commands.validate)
app.command("import")(table_commands.import_)
app.command()(table_commands.fetch)
app.command()(table_commands.inspect)
app.command()(table_commands.export)
app.command()(result_commands.show)
app.command()(result_commands.compare)
app.command()(result_commands.report)
app.command()(result_commands.calculator)
app.command()(result_commands.verify)
app.command()(project_commands.schema)


def _version(wanted: bool) -> None:
    if wanted:
        say(f"ioflow {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """What happens to the economy if...? Input-output scenarios from YAML to Parquet."""


def invoke(arguments: list[str]) -> int:
    message, code = "", 0
    with collect_notes() as notes:
        try:
            app(arguments, prog_name="ioflow")
        except SystemExit as stop:
            code = int(stop.code or 0)
        except IoflowError as error:
            message, code = str(error), error.exit_code
        except (OSError, MemoryError) as error:
            message, code = f"ioflow could not finish: {str(error) or 'out of memory'}", 1
        except Exception:
            message, code = f"{traceback.format_exc()}This is a bug in ioflow {__version__}.", 70
    print_warnings(notes.warnings)
    if message:
        complain(message)
        if "--json" in arguments:
            say_json({"exit_code": code, "error": message, "scenarios": []})
    return code


def main() -> None:
    streams = GuardedStreams()
    # OpenBLAS's idle threads spin for 2^26 cycles, on cores that reading and writing could use.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # schedulers stop a job this way
    sys.setswitchinterval(0.001)  # threads that read, hash and write need the interpreter briefly
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    code = streams.finish(invoke(sys.argv[1:]))
    gc.freeze()  # nor is there any point in looking for garbage on the way out
    sys.exit(code)

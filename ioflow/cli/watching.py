"""run --watch."""

import io
import math
import sys
import time
import traceback
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ioflow.errors import BusyError, IoflowError, display_path
from ioflow.notes import collect_notes
from ioflow.pipeline.run import Settings
from ioflow.pipeline.watch import Watcher
from ioflow.report import runs, terminal
from ioflow.report.last_and_now import LastAnswers
from ioflow.report.printed_warnings import print_warnings
from ioflow.results.run_log import Run
from ioflow.words import listed


class WatchCommand:
    """Runs on every save, and prints what is new, until Ctrl-C."""

    def __init__(self, paths: Sequence[Path], settings: Settings) -> None:
        self._out, self._answers = settings.out, LastAnswers(settings.out)
        self._watcher = Watcher(paths, settings, self._answers.remember)
        self._last_errors: list[str] | None = None  # None before the first run

    def until_stopped(self) -> None:
        for stream in (sys.stdout, sys.stderr):  # a log or a pipe must not wait for the end
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(line_buffering=True)
        try:
            for saved in self._watcher.saves():
                self._run_and_print(saved)
                self._answers.clear()
                with terminal.showing_progress():
                    self._watcher.prepare()
        except KeyboardInterrupt:
            terminal.say("Stopped watching.")

    def _run_and_print(self, saved: list[Path]) -> None:
        try:
            with collect_notes() as notes, terminal.showing_progress():
                run = self._run()
            errors = [text for outcome in run.scenarios for text in outcome.errors]
            computed = [o.name for o in run.scenarios if o.status == "computed"]
            if saved or computed or errors != self._last_errors:
                _print_heading(saved)
                terminal.show(self._answers.beside(computed))
                print_warnings(notes.warnings)
                self._print_problems(run)
                runs.print_summary(run)
                terminal.say("Watching for a save. Ctrl-C stops.\n")
        except Exception as error:  # whatever a file holds, the next save may mend it
            is_expected = isinstance(error, IoflowError | OSError)
            errors = [str(error) if is_expected else f"{traceback.format_exc()}This is a bug."]
            if saved or errors != self._last_errors:
                _print_heading(saved)
                terminal.complain(f"{errors[0]}\n")
        self._last_errors = errors

    def _run(self) -> Run:
        try:
            return self._watcher.run()
        except BusyError:
            terminal.complain(f"Waiting for another run, which holds {display_path(self._out)}.")
            return self._watcher.run(wait=math.inf)

    def _print_problems(self, run: Run) -> None:
        """After the first run, a scenario that the save left alone is not warned of again."""
        if self._last_errors is not None:
            touched = [o for o in run.scenarios if o.status != "unchanged" or o.reason]
            run = replace(run, scenarios=touched)
        runs.print_problems(run, self._out, remember=True)


def _print_heading(saved: list[Path]) -> None:
    files = f", saved {listed(map(display_path, saved))}" if saved else ""
    terminal.say(f"At {time.strftime('%H:%M:%S')}{files}")

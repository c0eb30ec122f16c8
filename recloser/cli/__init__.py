"""The `recloser` command. Each command imports what it needs when it runs, so that help is instant."""

import io
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from model.errors import SolveError, TooLargeError
from recloser.cli import history, importing, planning, serving, sets, studies
from recloser.cli.output import say, show_json
from tasks.phrasing import counted
from tasks.problems import InputError, Problem
from tasks.runs.errors import RunError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    planning.plan,
    sets.allocate,
    studies.evaluate,
    history.history,
    history.rates,
    studies.check,
    studies.init,
    serving.serve,
):
    app.command()(command)
app.add_typer(importing.app, name="import")


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"Recloser Planner {version('recloser-planner')}")
        raise typer.Exit


@app.callback()
def _about(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Which feeders get this year's reclosers, on which sections, and what that buys.

    To try it: `recloser init example`, then `recloser plan example`.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A Windows code page may lack a letter of a feeder's name.
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="recloser")
    except (InputError, TooLargeError) as error:
        problems = error.problems if isinstance(error, InputError) else (Problem(str(error)),)
        say(f"{counted(len(problems), 'problem')} with the input:", style="bold red", stderr=True)
        say("\n".join(f"- {problem}" for problem in problems), stderr=True)
        if "--json" in sys.argv:
            show_json({"problems": [vars(problem) for problem in problems]})
        sys.exit(2)
    except (RunError, SolveError) as error:
        say(f"No result: {error}", style="bold red", stderr=True)
        sys.exit(1)

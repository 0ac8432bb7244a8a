"""The `alm` command."""

import atexit
import gc
import importlib
import os
import pkgutil
import sys
from types import ModuleType

import typer

from scenarios import commands
from scenarios.findings import InputError


def _group(package: ModuleType, description: str | None) -> typer.Typer:
    group = typer.Typer(
        help=description,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    group.callback()(lambda: None)  # keeps a group of one command a group
    for entry in pkgutil.iter_modules(package.__path__):
        module = importlib.import_module(f"{package.__name__}.{entry.name}")
        if entry.ispkg:
            group.add_typer(_group(module, module.__doc__), name=entry.name)
        elif hasattr(module, "command"):
            group.command(entry.name.rstrip("_").replace("_", "-"))(module.command)
    return group


def application() -> typer.Typer:
    """Each module of `scenarios.commands` that defines `command` is one, and each sub-package a group."""
    return _group(commands, "Value a life insurer's book, from market quotes to best estimate and VIF.")


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 1 when a validation or a variant failed, and 2 on bad input or usage."""
    # Matrices here are small: BLAS threads would only fight those that run the blocks of paths.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and little garbage: sweeping them, on the way and at exit, costs a quarter of a run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        application()(arguments, prog_name="alm")
    except InputError as error:
        sys.stderr.writelines(f"Error: {problem}\n" for problem in error.problems)
        sys.exit(2)
    except OSError as error:
        sys.stderr.write(f"Error: {error.filename or 'cannot read or write'}: {error.strerror or error}.\n")
        sys.exit(2)

"""What a command shows: one JSON object, or a few lines for a reader."""

import contextlib
import datetime
import errno
import itertools
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TextIO

from scenarios.run import Run

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")  # and what reorders a line


def say(text: str = "", *, error: bool = False) -> None:
    """Print a line. Users' text is never markup or a control sequence, and no encoding can refuse it."""
    write(sys.stderr if error else sys.stdout, _CONTROL.sub(" ", text) + "\n")


def write(stream: TextIO, text: str) -> None:
    """The reader may have left, as `head` does, and the run must still be stored."""
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "replace").decode(encoding))
        stream.flush()
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is how Windows says it
            raise
        with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def show_table(rows: Iterable[Sequence[str]], header: Sequence[str] | None = None, *, text_columns: int = 1) -> None:
    """Aligned columns, never wrapped or cut: the first `text_columns` to the left, the figures to the right."""
    lines = [[cell.replace("\n", " ") for cell in row] for row in ([header, *rows] if header else rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    if header:
        lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = [(cell.ljust if place < text_columns else cell.rjust)(widths[place]) for place, cell in enumerate(line)]
        say(("  " + "  ".join(cells)).rstrip())


def show_findings(findings: Iterable[str], stand_ins: Sequence[str] = (), *, error: bool = False) -> None:
    """Cautions, then notes, then the stand-ins, as at the top of a report."""
    from esg.findings import in_order
    from reports.document import Remark

    lines = []
    for finding in in_order(findings):
        label = "CAUTION" if finding.level == "caution" else "Note"
        lines.append(f"{label}: {finding} {Remark(**finding.record()).stake.replace('−', '-')}".rstrip())
    if stand_ins:
        lines.append(f"Inputs that are stand-ins: {', '.join(stand_ins)}.")
    for line in ["", *lines] if lines else ():
        say(line, error=error)


def deliver(
    run: Run, show: Callable[[Run], None], *, as_json: bool = False, out: Path | None = None, no_report: bool = False
) -> None:
    """Store a run and print it. With no folder named, a run that draws its report gets a new one under `runs`."""
    from scenarios.run_folder import plain

    if not as_json:
        show(run)
        show_findings(run["warnings"], run["stand_ins"])
    if out is not None:
        run.save(out, report=not no_report)
    elif not as_json and not no_report:
        out = _save_in_new_folder(run)
    if as_json:
        say(json.dumps(plain(run.summary), indent=2))
    elif out is not None:
        say(
            f"\nRun folder: {out}"
            if no_report
            else f"\nReport: {out / 'report.html'}\nWorkbook: {out / 'results.xlsx'}"
        )


def _save_in_new_folder(run: Run) -> Path:
    name = f"{run.kind}-{datetime.datetime.now():%Y%m%d-%H%M%S}"
    Path("runs").mkdir(exist_ok=True)
    for number in itertools.count(1):
        folder = Path("runs", name + f"-{number}" * (number > 1))
        with contextlib.suppress(FileExistsError):
            folder.mkdir()  # claims the name from any other run of the same second
            break
    try:
        return run.save(folder)
    finally:
        with contextlib.suppress(OSError):
            folder.rmdir()  # only if it was left empty

"""The variants that a campaign has finished, kept on disk until it ends so that a killed one can resume."""

import json
import os
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pandas as pd

from esg.cache import cache_folder, trim
from scenarios.campaigns.comparison import Outcome, measure
from scenarios.chain import Chain, Inputs
from scenarios.chain.memory import code_version, fingerprint


class Checkpoints:
    """Each file is named by the content of its inputs and by the code's version, so none is ever stale."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.found = set(folder.glob("*.npz"))
        self.resumed = 0
        self.failure: OSError | None = None

    def measure(self, inputs: Inputs, chain: Chain) -> Outcome:
        path = self.folder / f"{fingerprint(code_version(), inputs)}.npz"
        if path in self.found:
            with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):  # if damaged, it is run again
                outcome = _read(path)
                self.resumed += 1
                return outcome
        outcome = measure(inputs, chain, profile=True)
        try:
            _write(outcome, path)
        except OSError as error:
            self.failure = error
        return outcome


@contextmanager
def checkpoints_of(campaign: Path) -> Iterator[Checkpoints]:
    """They are deleted once the block ends without an error."""
    trim("campaigns")
    checkpoints = Checkpoints(cache_folder() / "campaigns" / fingerprint(str(campaign.resolve())))
    yield checkpoints
    shutil.rmtree(checkpoints.folder, ignore_errors=True)


def _write(outcome: Outcome, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}.draft")
    with draft.open("wb") as file:
        paths, profile = outcome.paths.to_records(index=False), outcome.profile.to_records(index=False)
        np.savez(file, figures=json.dumps(outcome.figures), paths=paths, profile=profile)
    draft.replace(path)


def _read(path: Path) -> Outcome:
    with path.open("rb") as file, np.load(file) as stored:
        figures = json.loads(stored["figures"].item())
        return Outcome(figures, pd.DataFrame(stored["paths"]), pd.DataFrame(stored["profile"]))

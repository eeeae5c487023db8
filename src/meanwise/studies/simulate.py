"""Running a study to its end, with checkpoints."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from meanwise.base.arrays import Seed
from meanwise.base.errors import InputError, check_count
from meanwise.base.files import make_folder, write_csv
from meanwise.base.limits import check_limit
from meanwise.base.notes import Note
from meanwise.base.notes.analysis import CovariatesAsNoise
from meanwise.base.parallel import Progress
from meanwise.base.paths import PathLike
from meanwise.base.records import BULKY, Noted
from meanwise.base.seeds import as_seed
from meanwise.inference.procedure import find_procedure
from meanwise.studies import checkpoint, engine
from meanwise.studies.fingerprint import fingerprint
from meanwise.studies.rates import Rate, rates
from meanwise.studies.setting import Setting
from meanwise.studies.study import Study, load_study
from meanwise.version import __version__

_SECONDS_BETWEEN_CHECKPOINTS = 1.0
_COLUMNS = (
    *("scenario", "n1", "n2", "delta", "test", "calibration", "rate", "se", "replicates"),
    *("no_solution", "jensen_shannon", "max_distance", "sizes"),
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StudyResult(Noted):
    """The `rates` of a study, one for each setting and procedure, and how they were found.

    Each of the `settings` has a `scenario`, its `sizes` and `delta`, and its `populations`.
    """

    title: str
    rates: tuple[Rate, ...]
    alpha: float
    replicates: int
    n_resamples: int
    seed: int
    version: str = __version__
    settings: tuple[Setting, ...] = field(metadata=BULKY)

    def _rows(self) -> list[list[Any]]:
        rows = []
        for rate in self.rates:
            cells = asdict(rate) | {"n1": rate.sizes[0], "n2": rate.sizes[:2][-1]}
            cells["sizes"] = " ".join(map(str, rate.sizes))
            rows.append([cells[name] for name in _COLUMNS])
        return rows

    def to_frame(self) -> Any:
        """The rates as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(self._rows(), columns=_COLUMNS)

    def to_csv(self, path: PathLike) -> None:
        """Write the rates."""
        write_csv(path, _COLUMNS, self._rows())


def _notes(study: Study) -> tuple[Note, ...]:
    unadjusted = dict.fromkeys(
        test
        for setting in study.settings
        for test, calibration in study.procedures
        if setting.hides_covariates_from(find_procedure(test, calibration, setting.kind.paired))
    )
    return (CovariatesAsNoise(tuple(unadjusted)),) if unadjusted else ()


def _advance(
    study: Study,
    plan: engine.Plan,
    state: checkpoint.State,
    folder: Path | None,
    progress: Progress,
    **where: Any,
) -> None:
    total, saved = len(study.settings) * plan.replicates, time.monotonic()
    for number, count, tally in engine.run(study.settings, plan, done=state.done, **where):
        state.tallies[number] += tally
        state.done += count
        # Only here is the state whole, so an interrupt falls back on the last checkpoint.
        due = state.done == total or time.monotonic() - saved > _SECONDS_BETWEEN_CHECKPOINTS
        if folder is not None and due:
            state.save(folder)
            saved = time.monotonic()
        if progress is not None:
            progress(state.done, total)


@contextmanager
def _saved_on_failure(state: checkpoint.State, folder: Path | None) -> Iterator[None]:
    """Keep the replicates done so far, and tell whoever sees the error."""
    try:
        yield
    except Exception as error:
        if folder is not None and state.done:
            with suppress(InputError):
                state.save(folder)
                error.add_note(
                    f"The checkpoint in {folder} keeps {state.done:,} replicates, and the same "
                    "command goes on from there."
                )
        raise


def simulate(
    study: PathLike,
    *,
    replicates: int | None = None,
    out: PathLike | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: Progress = None,
) -> StudyResult:
    """Estimate how often tests reject, in the settings that a study describes.

    Parameters
    ----------
    study : str or path
        The name of a built-in study, or a TOML file.
    replicates : int, optional
        In place of the study's own number.
    out : path, optional
        A folder for results.csv, report.html and a checkpoint, from which the same call resumes.
    rng : int or numpy.random.Generator, optional
        By default the checkpoint's seed, or the study's, or a new one.
    n_jobs, executor : optional
        The number of threads, or a Dask client to run on. Neither changes the results.
    progress : callable, optional
        Called with the replicates done and the replicates in all.

    Returns
    -------
    StudyResult

    Examples
    --------
    >>> simulate("univariate-tiny", replicates=20, rng=1).to_frame().shape
    (36, 13)
    """
    loaded = load_study(study)
    replicates = loaded.replicates if replicates is None else check_count("replicates", replicates)
    check_limit("REPLICATES", replicates, "The number of replicates")
    check_limit("RESAMPLES", loaded.n_resamples, "The number of resamples")
    shape = len(loaded.settings), len(loaded.procedures), engine.BINS + 2
    check_limit("CELLS", 100 * int(np.prod(shape)), "Ten thousand times the number of rates")
    rng = loaded.seed if rng is None else rng
    seed = None if rng is None else as_seed(rng)
    folder = None if out is None else make_folder(out)
    identity = "" if folder is None else fingerprint(loaded, replicates)
    with nullcontext() if folder is None else checkpoint.locked(folder):
        state = None if folder is None else checkpoint.load(folder, identity, seed)
        state = state or checkpoint.State(identity, as_seed(seed), 0, np.zeros(shape, np.int64))
        plan = engine.Plan(
            loaded.procedures, replicates, loaded.n_resamples, loaded.alpha, state.seed
        )
        with _saved_on_failure(state, folder):
            _advance(loaded, plan, state, folder, progress, n_jobs=n_jobs, executor=executor)
            result = StudyResult(
                title=loaded.title,
                rates=rates(loaded.settings, plan, state.tallies),
                alpha=plan.alpha,
                replicates=replicates,
                n_resamples=plan.n_resamples,
                seed=plan.seed,
                notes=_notes(loaded),
                settings=loaded.settings,
            )
            if folder is not None:
                result.to_csv(folder / "results.csv")
                result.to_html(folder / "report.html")
    return result

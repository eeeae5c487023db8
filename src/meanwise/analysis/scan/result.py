"""What `scan` returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats, Ints, Texts
from meanwise.base.files import write_csv
from meanwise.base.paths import PathLike
from meanwise.base.records import BULKY, Noted
from meanwise.prepare.dataset import Reading
from meanwise.prepare.zeros import ZeroReport
from meanwise.version import __version__


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ScanResult(Noted):
    """One test for each feature.

    Attributes
    ----------
    features, statistic, pvalue, adjusted, status : (features,) arrays
        A feature that could not be tested has a NaN p-value, and its status says why.
    difference : (features,) array
        The first group's mean less the second's; with more groups, the largest less the smallest.
    sizes, means : (groups, features) arrays
        Of the values that are not missing.
    answer : str
        The result in a sentence. `n_found` features have `adjusted` <= `alpha`.
    """

    answer: str
    n_found: int
    geometry: str
    design: str = "independent"
    groups: tuple[str, ...]
    test: str
    calibration: str
    alternative: str
    correction: str
    alpha: float
    n_resamples: int | None
    features: Any
    sizes: Ints
    means: Floats
    difference: Floats
    statistic: Floats
    pvalue: Floats
    adjusted: Floats
    status: Texts
    zeros: ZeroReport | None = None
    reading: Reading | None = None
    seed: int | None = None
    version: str = __version__
    command: str = field(default="", metadata=BULKY)

    def _columns(self) -> dict[str, Any]:
        columns = {"feature": np.asarray(self.features)}
        columns |= {f"n_{name}": n for name, n in zip(self.groups, self.sizes, strict=True)}
        columns |= {
            f"mean_{name}": mean for name, mean in zip(self.groups, self.means, strict=True)
        }
        names = "difference", "statistic", "pvalue", "adjusted", "status"
        return columns | {name: getattr(self, name) for name in names}

    def to_frame(self) -> Any:
        """A DataFrame with a row for each feature."""
        import pandas as pd

        return pd.DataFrame(self._columns()).set_index("feature")

    def to_csv(self, path: PathLike) -> None:
        """Write a row for each feature."""
        columns = self._columns()
        write_csv(
            path, list(columns), zip(*(column.tolist() for column in columns.values()), strict=True)
        )

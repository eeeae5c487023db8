"""Whether the parts make up the whole that a total names, such as a day."""

import numpy as np

from meanwise.base.notes.data import NotTheTotal
from meanwise.prepare.dataset import Dataset

_DAYS = np.array([1, 24, 100, 1440, 86400])  # As a fraction, hours, percent, minutes and seconds.
_NEAR = 0.05  # A diary or a sensor may miss this much of a day.
_CONSTANT = 0.005


def note_whole(data: Dataset) -> None:
    """Some of a day's activities, scaled up to 1440, are no longer minutes a day."""
    total = data.geometry.total
    if total is None or not data.geometry.shows_amounts:
        return
    sums = data.values.sum(axis=1)
    low, middle, high = np.quantile(sums, [0.1, 0.5, 0.9])
    near_a_day = np.abs(middle / _DAYS - 1).min() <= _NEAR
    if not near_a_day and high - low > _CONSTANT * middle:
        data.geometry = data.geometry.out_of(total, whole=False)
        data.notes.append(NotTheTotal(float(middle), total))

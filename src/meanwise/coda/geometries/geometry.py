"""What every geometry provides: coordinates, a centre, a contrast, and the words for them."""

import math
from abc import ABC, abstractmethod
from copy import copy
from dataclasses import dataclass
from numbers import Real

import numpy as np

from meanwise.base.arrays import EPS, Flags, Floats
from meanwise.base.errors import InputError
from meanwise.base.rounding import flattened
from meanwise.base.voice import option, option_name

_USUAL_TOTALS: dict[float, str] = {1440: "minutes a day", 24: "hours a day"}


@dataclass(frozen=True, kw_only=True)
class Words:
    """How a geometry's quantities are called."""

    column: str  # One of the compared columns.
    centres: str
    explanation: str
    suits: str  # The numbers that it is for, as the answer to a newcomer's question.
    examples: str  # And what is then compared.
    scanned: str  # What a scan compares in each column.
    coordinate: str | None  # On an axis, where it is not the column itself.
    centres_caption: str
    contrasts_caption: str
    contrast_axis: str
    departure_axis: str
    single_name: str = "{0}"  # Of the one variable that two parts carry, from their names.
    contrast_unit: str = ""
    total_unit: str = ""  # Of centres that are shown out of a total.
    centre_axis: str
    interaction: str  # The contrast of two contrasts.
    amount: str = "{0}"  # What differs, from a column's name.
    methods: str | None = None  # For the methods paragraph, with its `source`.
    source: str | None = None


class Geometry(ABC):
    """A way to turn a table's values into coordinates, whose means are compared."""

    name: str
    words: Words
    compositional = False  # A row is the parts of one whole, so its total says nothing.
    takes_logs = False  # A zero must be replaced, a contrast is a ratio, and balances exist.
    noise: float | None = None  # The least rounding error of coordinates that we computed.
    centre_scale: float = 1  # 100, where they are shown in percent.
    contrast_scale: float = 1
    total: float | None = None  # Shares are shown out of this, and not in percent.
    shows_amounts = False  # Out of that total, they have a unit, such as minutes a day.

    @abstractmethod
    def coordinates(self, values: Floats) -> Floats:
        """One for each column. The tests work in their span, so no basis need be chosen."""

    @abstractmethod
    def orthonormal_coordinates(self, values: Floats) -> Floats:
        """As many as there are dimensions, for values that are known to span them all."""

    @abstractmethod
    def admits(self, values: Floats) -> Flags:
        """Which cells have coordinates."""

    @abstractmethod
    def shift(self, changes: Floats, stated: Flags, mean: Floats) -> Floats:
        """How far the `mean` coordinates move if the `stated` columns change by these contrasts."""

    @abstractmethod
    def departures(self, means: Floats, overall: Floats, units: Floats) -> Floats:
        """How far each group's mean is from that of all the units, on a scale fit to plot."""

    def out_of(self, total: float | None, whole: bool = True) -> "Geometry":
        """With shares shown out of this total. They are amounts only if the parts are `whole`."""
        if total is not None:
            raise InputError(
                f"{option_name('total')} is for the parts of a whole. Leave it out, or use "
                f"{option('geometry', 'linear')}."
            )
        return self

    def dimension(self, columns: int) -> int:
        """The most directions in which rows of so many columns can vary."""
        return columns

    def centre(self, means: Floats) -> Floats:
        """From mean coordinates back to the scale of the values."""
        return means

    def rounding_error(self, coordinates: Floats) -> Floats | float:
        """How far apart equal coordinates can be, in each column."""
        return 8 * EPS * np.abs(coordinates).max(axis=0)

    def variables(self, coordinates: Floats) -> Floats:
        """The coordinates as a test takes them."""
        return coordinates

    def variable_names(self, columns: list[str]) -> list[str]:
        """The names of the `variables`."""
        return columns


class Compositional(Geometry):
    """A geometry in which each value is taken relative to its row."""

    compositional = True
    centre_scale = 100

    @abstractmethod
    def row_level(self, values: Floats, columns: int) -> Floats:
        """What each row is taken relative to. It is a sum over blocks of the row's `columns`."""

    @abstractmethod
    def relative(self, values: Floats, level: Floats) -> Floats:
        """The coordinates of a block of columns, given the whole rows' level."""

    @abstractmethod
    def single_variable(self, coordinates: Floats) -> Floats:
        """The one number that two parts carry."""

    @abstractmethod
    def _show_in(self, unit: str) -> None:
        """Word centres and differences in the unit of the `total`."""

    def out_of(self, total: float | None, whole: bool = True) -> Geometry:
        if total is None:
            return self
        if isinstance(total, bool) or not isinstance(total, Real) or not 0 < total < math.inf:
            raise InputError(f"{option_name('total')} must be a positive number, not {total!r}.")
        geometry = copy(self)
        geometry.total = geometry.centre_scale = float(total)
        geometry.shows_amounts = whole and total in _USUAL_TOTALS
        shares = f"parts per {total:,.10g}"
        geometry._show_in(_USUAL_TOTALS[total] if geometry.shows_amounts else shares)
        return geometry

    def dimension(self, columns: int) -> int:
        return columns - 1

    def variables(self, coordinates: Floats) -> Floats:
        return self.single_variable(coordinates) if coordinates.shape[-1] == 2 else coordinates

    def variable_names(self, columns: list[str]) -> list[str]:
        return [self.words.single_name.format(*columns)] if len(columns) == 2 else columns

    def _steadied(self, coordinates: Floats) -> Floats:
        return flattened(coordinates, self.rounding_error(coordinates))

"""Geometry of the simplex, and zeros.

Rows are samples and columns are parts; a 1-D input is one composition. A DataFrame or Series
comes back with its labels.
"""

import lazy_loader as _lazy_loader

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

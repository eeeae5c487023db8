"""Names that the examples in docstrings may use without importing them."""

import numpy as np
import pytest

import meanwise as mw


@pytest.fixture(autouse=True)
def _doctest_names(doctest_namespace: dict[str, object]) -> None:
    doctest_namespace.update(np=np, mw=mw)

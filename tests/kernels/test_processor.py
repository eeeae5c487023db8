import pytest
from numba.core import config

import meanwise as mw
from meanwise.kernels.processor import instruction_set, lane_count


@pytest.mark.parametrize(
    ("features", "name", "lanes"),
    [
        ("+sse2,+avx2,+avx512f", "AVX-512", 16),
        ("+sse2,+avx2,-avx512f,+avx512fp16", "AVX2", 8),
        ("+neon", "NEON", 8),
        ("", "generic", 8),
    ],
)
def test_the_lanes_follow_what_numba_compiles_for(monkeypatch, features, name, lanes):
    monkeypatch.delenv("MEANWISE_LANES", raising=False)
    monkeypatch.setattr(config, "CPU_FEATURES", features)
    assert (instruction_set(), lane_count()) == (name, lanes)


def test_another_number_of_lanes_is_refused_by_name(monkeypatch):
    monkeypatch.setenv("MEANWISE_LANES", "7")
    with pytest.raises(mw.InputError, match="MEANWISE_LANES"):
        lane_count()

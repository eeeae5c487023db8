"""Ordinary variables stay in their own units, and a composition's parts come to one."""

import io

import numpy as np
import pytest

import meanwise as mw
from meanwise.prepare.route import prepare
from meanwise.prepare.spec import DataSpec

TEXT = """g,Ti (wt%),Zr (ppm),Au (ppb),pH,rest,nap (h)
a,1.0,100,500,7,1:30,1
a,1.2,140,700,6,2:00,2
a,0.8,120,0,8,2:30,1
b,1.5,90,0,7,0:30,3
b,1.3,80,900,5,1:00,2
b,1.7,130,0,6,0:45,1
"""
TABLE = mw.read_table(io.StringIO(TEXT))


def prepared(parts, geometry="real", **options):
    return prepare(TABLE, DataSpec(group="g", parts=parts, geometry=geometry, **options)).data


def test_real_variables_are_not_converted():
    options = {"group": "g", "parts": "Ti,Zr", "geometry": "real"}
    compared = mw.compare(TABLE, test="james", calibration="f", **options)
    scanned = mw.scan(TABLE, **options)
    assert list(compared.groups[1].centre) == pytest.approx([1.5, 100])
    assert np.abs(scanned.difference) == pytest.approx([0.5, 20])
    assert compared.reading.notes == scanned.reading.notes == ()


def test_units_and_factors_follow_the_parts():
    data = prepared("Ti..pH")
    assert data.units == ["wt%", "ppm", "ppb", ""]
    assert data.to_common_unit.tolist() == [1e4, 1, 1e-3, 1]
    data = prepared("Ti..pH", min_prevalence=0.9)
    assert (data.units, data.to_common_unit.tolist()) == (["wt%", "ppm", ""], [1e4, 1, 1])
    data = prepared("rest,nap")
    assert (data.units, data.to_common_unit.tolist()) == (["min", "h"], [1, 60])
    assert data.values[0].tolist() == [90, 1]


def test_compositions_are_converted():
    data = prepared("Ti..Au", "linear", merge={"trace": "Au+Zr"})
    assert (data.units, data.to_common_unit.tolist()) == (["wt%", "ppb"], [1, 1])
    assert data.values[0] == pytest.approx([1e4, 100.5])


def test_a_sum_is_in_its_first_members_unit():
    data = prepared("Ti..nap", merge={"metals": "Ti+Au", "lying": "nap+rest"})
    assert data.units == ["wt%", "ppm", "", "h"]
    assert data.values[0] == pytest.approx([1.00005, 100, 7, 2.5])
    assert "For the sum, converted Au (ppb) to wt%." in data.account
    assert prepared("Ti..Au", merge={"trace": "Au+Zr"}).to_common_unit.tolist() == [1e4, 1e-3]


def test_a_sum_of_unlike_things_is_not_made_in_silence():
    data = prepared("pH,Ti,Zr", merge={"sum": "pH+Ti+Zr"})
    assert ([note.code for note in data.notes], data.units) == (["unknown-units"], ["wt%"])
    with pytest.raises(mw.InputError, match="times with concentrations"):
        prepared("Ti,nap", merge={"sum": "Ti+nap"})


def test_units_from_a_row_of_their_own_are_shown_with_the_means():
    text = "g,Ti,Zr,pH\n,%,ppm,\na,1,100,7\na,2,140,6\na,1,120,8\nb,3,90,7\nb,2,80,5\nb,4,99,6"
    table = mw.read_table(io.StringIO(text))
    result = mw.compare(table, group="g", geometry="real", rng=1)
    assert "n Ti (%) Zr (ppm) pH" in " ".join(result.to_text().split())

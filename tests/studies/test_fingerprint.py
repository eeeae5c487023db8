from dataclasses import fields, make_dataclass, replace

import pytest
from released import STORED

from meanwise.coda.geometries import GEOMETRIES
from meanwise.coda.geometries.geometry import Geometry
from meanwise.design.kinds import INDEPENDENT, PAIRED, Kind
from meanwise.studies.fingerprint import fingerprint
from meanwise.studies.study import load_study

STUDIES = sorted(STORED.glob("0.1.0/studies/*/study.toml"))


def with_a_new_field(record):
    later = make_dataclass("Later", [("new", int, 0)], bases=(type(record),), frozen=True)
    return later(**vars(record))


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.parent.name)
def test_a_new_field_orphans_no_checkpoint(path):
    study = load_study(path)
    settings = [
        with_a_new_field(replace(own, populations=tuple(map(with_a_new_field, own.populations))))
        for own in study.settings
    ]
    assert fingerprint(replace(study, settings=settings), 100) == fingerprint(study, 100)


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.parent.name)
def test_every_field_counts(path):
    """A field that is added to a setting or a population, and not to the fingerprint, fails."""
    study = load_study(path)
    setting = study.settings[0]

    def changed(record):
        for field in fields(record):
            value = getattr(record, field.name)
            other = value[1:] or setting.populations if isinstance(value, tuple) else "other"
            if isinstance(value, Geometry):
                other = next(own for own in GEOMETRIES.entries() if own is not value)
            if isinstance(value, Kind):
                other = INDEPENDENT if value.paired else PAIRED
            yield replace(record, **{field.name: other})

    def print_of(own):
        return fingerprint(replace(study, settings=[own]), 100)

    assert print_of(setting) not in map(print_of, changed(setting))
    for population in *setting.populations, *getattr(setting.populations[1], "components", ()):
        alone = [replace(setting, populations=(own,)) for own in (population, *changed(population))]
        assert len(set(map(print_of, alone))) == len(alone)

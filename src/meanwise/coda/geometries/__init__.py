"""What "the same mean" can mean, a file each."""

from typing import TYPE_CHECKING

from meanwise.base.registry import Registry

if TYPE_CHECKING:
    from meanwise.coda.geometries.geometry import Geometry

GEOMETRIES: "Registry[Geometry]" = Registry(
    "geometry",
    __name__,
    {"logratio": "logratio:LOG_RATIO", "linear": "linear:LINEAR", "real": "real:REAL"},
)

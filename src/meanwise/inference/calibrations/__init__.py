"""How a p-value is found, a file each. A new calibration needs a line here."""

from typing import TYPE_CHECKING

from meanwise.base.registry import Registry

if TYPE_CHECKING:
    from meanwise.inference.calibrations.calibration import Calibration

CALIBRATIONS: "Registry[Calibration]" = Registry(
    "The calibration",
    __name__,
    {
        "sign-flip": "sign_flip:SIGN_FLIP",
        "bootstrap": "bootstrap:BOOTSTRAP",
        "permutation": "permutation:PERMUTATION",
        "rotation": "rotation:ROTATION",
        "james": "james:JAMES",
        "f": "f:F",
        "chi2": "chi2:CHI2",
        "t": "f:T",
        "efficient-bootstrap": "efficient_bootstrap:EFFICIENT_BOOTSTRAP",
        "exact": "ranks:EXACT",
        "normal": "ranks:NORMAL",
        "auto": "ranks:AUTO",
    },
)

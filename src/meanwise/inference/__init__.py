"""One file per test, on plain arrays. Calibration is written once, for all of them."""

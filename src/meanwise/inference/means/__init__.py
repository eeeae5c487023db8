"""Tests of means, a file each."""

"""Simulation: populations, study files, and the engine that counts rejections."""

"""Adaptive House: one description gives the FMUs, the controller and the replay."""

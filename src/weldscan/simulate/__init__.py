"""Simulated scans whose true geometry is known."""

from weldscan.simulate._synth import Simulation, synth

__all__ = ["Simulation", "synth"]

"""Colours that the figures share. Left and right differ for colour-blind readers too."""

from collections.abc import Sequence

import numpy as np

SIDE_COLOURS = {"left": "#0b63b6", "right": "#d9660a"}
INK, MUTED, RULE, ACCENT = "#1b2430", "#5a6573", "#d5dae1", "#17457a"
CRITICAL, FLAW = "#d7191c", "#e0218a"
TONES = {
    "plain": (ACCENT, "#f4f6f8"),
    "good": ("#1d7044", "#e9f5ee"),
    "warn": ("#8f5a00", "#fdf4e0"),
    "bad": ("#b3261e", "#fcecea"),
}
"""Of a callout: its bar or text, and its background."""

BELOW_PLATE = ("#f1f1ee", "#c9a3d4", "#762a83")
ABOVE_PLATE = ("#f1f1ee", "#cfe6b8", "#7fc4a4", "#3a958f", "#1d5560")
MILD_TO_SEVERE = ("#2b4fb8", "#22b5d6", "#f5e02e", "#f5851f", "#d7191c")


def blend(stops: Sequence[str], shares: np.ndarray) -> np.ndarray:
    """(..., 3) bytes of red, green and blue, for shares from 0 to 1 of the way along evenly spaced colours."""
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    at = np.linspace(0, 1, len(stops))
    return np.stack([np.interp(shares, at, channel) for channel in channels], axis=-1).round().astype(np.uint8)

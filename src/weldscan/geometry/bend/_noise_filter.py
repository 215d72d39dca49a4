"""Turn noise that is smooth along a profile into white noise, so that least squares weighs it rightly.

The noise is taken as white plus a Matérn 3/2 process, whose tails forgive real textures more than a Gaussian's do.
A Kalman filter then needs a few operations for each sample. Its gains depend on the samples' places alone.
"""

import math

import numpy as np

from weldscan._compiled.jit import inlined, leaf

GAIN_COLUMNS = 7
_RATE = 2 / math.sqrt(math.pi)  # over the grain: gives long waves the power that a Gaussian grain gives them


@leaf
def fill_gains(trace: np.record, white: float, smooth: float, grain: float, gains: np.ndarray) -> None:
    """`white` is the noise of one point; `smooth` is what the samples keep of the smooth noise."""
    rate = _RATE / grain if smooth else 1.0
    known_height = known_both = known_slope = 0.0  # by how much the samples so far have cut the state's covariance
    for index in range(trace.samples):
        step = rate * abs(trace.places[index] - trace.places[max(index - 1, 0)])
        decay = math.exp(-step) if smooth else 0.0
        a, b, c, d = decay * (1 + step), decay * step, -decay * step, decay * (1 - step)
        known_height, known_both, known_slope = (
            a * a * known_height + 2 * a * b * known_both + b * b * known_slope,
            a * c * known_height + (a * d + b * c) * known_both + b * d * known_slope,
            c * c * known_height + 2 * c * d * known_both + d * d * known_slope,
        )
        height, both = smooth**2 - known_height, -known_both
        variance = height + white**2 / trace.weights[index]
        gains[index, 0], gains[index, 1], gains[index, 2], gains[index, 3] = a, b, c, d
        gains[index, 4], gains[index, 5], gains[index, 6] = height / variance, both / variance, 1 / math.sqrt(variance)
        known_height += height * height / variance
        known_both += height * both / variance
        known_slope += both * both / variance


@leaf
def smooth_power(smooth: float, grain: float, wave_number: float) -> float:
    """The smooth noise's spectral density, in mm³."""
    return 4 * smooth**2 * grain / _RATE / (1 + (wave_number * grain / _RATE) ** 2) ** 2


@inlined
def whitened(gains: np.ndarray, index: int, states: np.ndarray, series: int, value: float) -> float:
    """The next value of one series, less what its earlier values predict, in standard deviations."""
    height = gains[index, 0] * states[0, series] + gains[index, 1] * states[1, series]
    slope = gains[index, 2] * states[0, series] + gains[index, 3] * states[1, series]
    surprise = value - height
    states[0, series], states[1, series] = height + gains[index, 4] * surprise, slope + gains[index, 5] * surprise
    return surprise * gains[index, 6]

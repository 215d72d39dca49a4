"""Seams -> ordered sections."""

from dataclasses import dataclass

import numpy as np

from weldscan._base.errors import OptionError
from weldscan._compiled.threads import in_parallel, spans
from weldscan.seam import Seam, SeamOptions, Seams, typical
from weldscan.section._cloud_slab import slice_cloud
from weldscan.section._placement import place_sections
from weldscan.section._point_order import order_sections
from weldscan.section._relief import Relief, relief_gatherer
from weldscan.section._slice import slice_scan

MOST_SECTIONS = 100_000
SECTIONS_PER_TASK = 12
_SLAB_SPACINGS = 4.5  # half-thickness of the slab whose points a toe is fitted to,
_THICKEST_SLAB_MM = 0.25  # but a toe can change much within 1 mm, so no more unless the scan has no points nearer
_COARSE_MM, _COARSE_SPACINGS = 0.4, 2.5  # so coarse a mesh shows no local sharp spot, and the fit needs more corners
_ON_THE_END_MM = 1e-6


@dataclass(frozen=True)
class Cut:
    """The sections of one surface of one seam."""

    seam: int
    surface: int
    joint: int
    numbers: np.ndarray
    positions: np.ndarray
    """Each section's number times the step, in mm."""
    placements: np.ndarray
    curves: np.ndarray
    """(n, 2) float32. Section i has counts[i, 0] points in order, from offsets[2i]."""
    points: np.ndarray
    """(n, 3) float32: the scan's own points as x, z and distance from the plane; counts[i, 1] from offsets[2i + 1]."""
    offsets: np.ndarray
    counts: np.ndarray
    relief: Relief | None = None
    """The whole surface, between the sections too. None for a profile."""


@dataclass(frozen=True)
class Cuts:
    seams: Seams
    cuts: tuple[Cut, ...]


def cut_seams(seams: Seams, options: SeamOptions) -> Cuts:
    numbers = {number: _numbers(seam, options, seams) for number, seam in seams.chosen.items()}
    _check_bands(seams, list(numbers.values()), options)
    cuts = [
        _cut_surface(seams, number - 1, surface, numbers[number], options.step)
        for number, seam in seams.chosen.items()
        for surface in range(len(seam.surfaces))
        if len(numbers[number])
    ]
    return Cuts(seams, tuple(cuts))


def band_of(positions: np.ndarray, bands: tuple[tuple[float, ...], ...]) -> np.ndarray:
    """The index of the first band that holds each position, or -1."""
    found = np.full(len(positions), -1)
    for index, (low, high) in reversed(list(enumerate(bands))):
        found[(positions >= low - _ON_THE_END_MM) & (positions <= high + _ON_THE_END_MM)] = index
    return found


def _slab_half(seam: Seam, seams: Seams) -> float:
    if seams.survey.scan.kind == "profile":
        return 1.0
    spacing = typical(seam.face["spacing"])
    is_coarse_mesh = seams.survey.scan.kind == "mesh" and spacing > _COARSE_MM
    return max(min(_SLAB_SPACINGS * spacing, _THICKEST_SLAB_MM), spacing * (_COARSE_SPACINGS if is_coarse_mesh else 1))


def _numbers(seam: Seam, options: SeamOptions, seams: Seams) -> np.ndarray:
    """The multiples of the step at which to cut. A plane that grazes an end would cut the end face, not the weld."""
    length, step = seam.path.length, options.step
    if length == 0:
        return np.zeros(1, int)
    margin = _THICKEST_SLAB_MM / 2
    first, last = (
        (0, np.ceil(length / step - 0.5) - 1)
        if seam.path.is_ring
        else (np.ceil(margin / step), (length - margin) // step)
    )
    numbers = np.arange(int(first), int(last) + 1)
    numbers = numbers[band_of(numbers * step, options.bands) >= 0] if options.bands else numbers
    if len(numbers) > MOST_SECTIONS:
        raise OptionError(
            f"{seams.survey.scan.name}: --step {step:g} gives {len(numbers)} sections, over the limit of "
            f"{MOST_SECTIONS}. Use a longer step, or --bands."
        )
    return numbers


def _check_bands(seams: Seams, numbers: list[np.ndarray], options: SeamOptions) -> None:
    name, length = seams.survey.scan.name, max(seam.path.length for seam in seams.chosen.values())
    positions = np.concatenate(numbers) * options.step
    for low, high in options.bands or ():
        if not (band_of(positions, ((low, high),)) == 0).any():
            extent = (
                f"the weld is {length:.1f} mm long, cut every {options.step:g} mm"
                if length
                else "a profile has one, at 0"
            )
            raise OptionError(
                f"{name}: --bands {low:g}:{high:g} holds no section; {extent}. Change the band or --step."
            )
    if not len(positions):
        raise OptionError(
            f"{name}: --step {options.step:g} is longer than the weld, {length:.1f} mm. Use a shorter one."
        )


def _cut_surface(seams: Seams, index: int, surface: int, numbers: np.ndarray, step: float) -> Cut:
    seam, survey = seams.seams[index], seams.survey
    stations, kind, half, column = seam.surfaces[surface], survey.scan.kind, _slab_half(seam, seams), 0.0
    placements = place_sections(seam, stations, numbers * step)
    gatherer = relief_gatherer(survey, seam, stations) if seam.path.length else None
    relief, gather = (gatherer.relief, gatherer.add) if gatherer else (None, None)
    if kind == "cloud":
        points, offsets, column = slice_cloud(
            seams, seam, placements, numbers, step, (half, typical(stations["spacing"])), gather
        )
    else:
        points, offsets = slice_scan(survey, seam.path, placements, numbers, step, (half, half), gather)
    curves, counts = np.empty((len(points), 2), np.float32), np.empty((len(placements), 2), np.int64)
    in_parallel(
        lambda span: order_sections(points, offsets, kind == "mesh", column, *span, curves, counts),
        spans(len(placements), 2 * SECTIONS_PER_TASK),
    )
    return Cut(
        index + 1,
        surface,
        seam.joint,
        numbers,
        (numbers * step).round(9),
        placements,
        curves,
        points,
        offsets,
        counts,
        relief,
    )

"""From the points in a file to those of the surface: lay out a series of profiles, and drop what is no point."""

from dataclasses import replace

import numpy as np

from weldscan.scan._content import Content
from weldscan.scan._no_point import coded_points, codes_note
from weldscan.scan._options import ReadOptions
from weldscan.scan._profile_or_cloud import are_valid
from weldscan.scan._series import needs_pitch, profile_places

_SAMPLED = 2000  # enough to show that a coordinate varies


def surface_points(content: Content, options: ReadOptions) -> Content:
    points, total = content.coordinates, len(content.coordinates)
    if not (is_valid := are_valid(points)).all():
        numbers = None if content.profile_numbers is None else content.profile_numbers[is_valid]
        note = f"Points marked as missing were left out: {total - is_valid.sum():,} of {total:,}."
        content = replace(content, coordinates=points[is_valid], profile_numbers=numbers, notes=(*content.notes, note))
    if not content.is_height_map:
        content = _laid_out(content, options)
    points, notes = content.coordinates, content.notes
    is_code, codes = coded_points(points, options.mm_per_unit(content.scale), content.is_height_map)
    if codes:
        points = points[~is_code]
        notes += (codes_note(f"{is_code.sum():,} of {total:,} points have", codes),)
    return replace(content, coordinates=np.ascontiguousarray(points), notes=notes)


def _laid_out(content: Content, options: ReadOptions) -> Content:
    """Points in one plane may be many profiles. They become x across, y along and z."""
    points = content.coordinates
    is_constant = (points[:: len(points) // _SAMPLED + 1] == points[:1]).all(axis=0)
    if is_constant.sum() != 1 or np.ptp(points[:, is_constant]):
        return content
    across, heights = points[:, ~is_constant].T.astype(float)
    if (places := profile_places(across, heights, content.profile_numbers)) is None:
        return content
    if options.pitch is None:
        raise needs_pitch(len(np.unique(places)))
    along = places * (options.pitch[1] / options.mm_per_unit(content.scale))
    note = f"Read as a series of {len(np.unique(places)):,} profiles, {options.pitch[1]:g} mm apart along y."
    return replace(
        content,
        coordinates=np.stack([across, along, heights], axis=1),
        notes=(*content.notes, note),
        is_height_map=True,
        options_used=("pitch",),
    )

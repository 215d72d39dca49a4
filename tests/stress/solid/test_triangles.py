import numpy as np
import pytest

from weldscan.stress.solid._triangles import areas, dragged, triangulate


def l_shape(seed):
    """Area 300, clockwise, with edges that shrink towards the inner corner."""
    graded = 1 - np.linspace(1, 0, 14, endpoint=False) ** 2.5
    corners = [0, 20j, 10 + 20j, 10 + 10j, 20 + 10j, 20, 0]
    shares = [
        np.arange(5) / 5,
        np.arange(5) / 5,
        graded,
        1 - np.r_[1, graded[:0:-1]],
        np.arange(5) / 5,
        np.arange(5) / 5,
    ]
    border = np.concatenate([a + (b - a) * t for a, b, t in zip(corners, corners[1:], shares, strict=False)])
    rng = np.random.default_rng(seed)
    return border * np.exp(1j * rng.uniform(0, 7)) + rng.normal(0, 100)


@pytest.mark.parametrize("seed", range(4))
def test_triangles_fill_the_polygon_and_are_no_slivers(seed):
    vertices, triangles = triangulate(l_shape(seed), 0.6)
    corners = vertices[triangles]
    assert areas(corners).min() > 0
    assert areas(corners).sum() == pytest.approx(300)
    angles = np.angle((np.roll(corners, 1, axis=1) - corners) / (np.roll(corners, -1, axis=1) - corners), deg=True)
    assert angles.min() > 15


def test_a_border_that_only_shifts_takes_the_whole_mesh_along():
    border = l_shape(0)
    vertices, triangles = triangulate(border, 0.6)
    np.testing.assert_allclose(dragged(vertices, triangles, np.array([border, border + 2j])), [vertices, vertices + 2j])

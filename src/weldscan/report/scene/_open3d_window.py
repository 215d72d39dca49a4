"""All that calls Open3D. Import it only once Open3D is known to load."""

import os
import time
from typing import Any

import numpy as np
import open3d as o3d

from weldscan._base.errors import WeldscanError
from weldscan.report._tracks import Track
from weldscan.report.scene._meshes import STEEL, ColourScale, Mesh, critical_pin, first_look, merge, surface, toe_lines
from weldscan.scan import Scan

_SIZE_PX = (1280, 800)
_MOST_TRIANGLES = 1_500_000  # Open3D takes about 600 bytes for each; a larger mesh is drawn as points
_MOST_POINTS = 2_000_000  # about two for each pixel
_NORMAL_NEIGHBOURS = 24
_ZOOM = 0.45  # the toe lines then just fit the window
_MARGIN_MM = 12
_WIDEST_VIEW_MM = 300.0  # a longer weld opens at its critical toe, or the toe lines would be too thin to see
_POLL_SECONDS = 0.01


def show(
    tracks: list[Track], scale: ColourScale, scan: Scan | None, *, title: str, offscreen: bool
) -> np.ndarray | None:
    """Open the window and wait until it is closed or, if `offscreen`, return what it would show."""
    centre, front, up = first_look(tracks)
    marks = merge([mesh for track in tracks for mesh in (toe_lines(track, scale), *critical_pin(track))])
    shapes = [
        shape for shape in (_coloured(marks, centre), *_backdrop(tracks, scan, centre, front)) if not shape.is_empty()
    ]
    with o3d.utility.VerbosityContextManager(o3d.utility.VerbosityLevel.Error):
        window = _open_window(title, offscreen)
        try:
            _arrange(window, shapes, front, up)
            if offscreen:
                return np.asarray(window.capture_screen_float_buffer(do_render=True)).copy()
            while window.poll_events():  # not window.run(), which is deaf to Ctrl-C
                time.sleep(_POLL_SECONDS)
            return None
        finally:
            window.destroy_window()


def _open_window(title: str, offscreen: bool) -> Any:
    window = o3d.visualization.Visualizer()
    # Else Open3D tries Wayland first, and prints an error where there is none.
    if os.environ.get("DISPLAY") and not os.environ.get("WAYLAND_DISPLAY"):
        os.environ.setdefault("XDG_SESSION_TYPE", "x11")
    if window.create_window(title, *_SIZE_PX, visible=not offscreen):
        return window
    raise WeldscanError(
        "cannot open an OpenGL window. Check that DISPLAY names a running X server, and install a driver "
        "(on Debian or Ubuntu: `sudo apt install libgl1-mesa-dri`). Or use `weldscan measure --export-ply`."
    )


def _arrange(window: Any, shapes: list[Any], front: np.ndarray, up: np.ndarray) -> None:
    """Frames the first shape. Open3D sizes its view, and how deep it draws, by the shape added last."""
    sizes = [shape.get_axis_aligned_bounding_box().get_max_extent() for shape in shapes]
    for index in np.argsort(sizes):
        window.add_geometry(shapes[index])
    rendering = window.get_render_option()
    rendering.mesh_show_back_face, rendering.point_size = True, 3.0
    camera = window.get_view_control()
    box = shapes[0].get_axis_aligned_bounding_box()
    span = float(np.linalg.norm(box.get_extent())) + _MARGIN_MM
    camera.set_lookat(box.get_center() if span < _WIDEST_VIEW_MM else np.zeros(3))
    camera.set_front(front)
    camera.set_up(up)
    camera.set_zoom(_ZOOM * min(span, _WIDEST_VIEW_MM) / max(sizes))


def _backdrop(tracks: list[Track], scan: Scan | None, centre: np.ndarray, front: np.ndarray) -> list[Any]:
    """The scan in grey or, for saved results, what their sections show of it. Centred: OpenGL has few digits."""
    if scan is None:
        lone = [track.to_scan(track.points(0)[None])[0] for track in tracks if len(track) == 1]
        surfaces = merge([surface(track) for track in tracks])
        return [_coloured(surfaces, centre), *(_dots(points - centre) for points in lone)]
    stride = (
        1
        if scan.kind == "mesh" and len(scan.coordinates) <= _MOST_TRIANGLES
        else 1 + len(scan.coordinates) // _MOST_POINTS
    )
    # At random, because every nth element of a grid makes stripes.
    chosen = np.random.default_rng(0).integers(stride, size=len(scan.coordinates), dtype=np.uint16) == 0
    coordinates = scan.coordinates[chosen].astype(float) * scan.scale - centre
    if scan.kind == "profile":
        return [_dots(coordinates)]
    if scan.kind == "cloud":
        return [_lit_cloud(coordinates, None, front)]
    corners = coordinates[np.isfinite(coordinates).all(axis=(1, 2))]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    if stride > 1:
        return [_lit_cloud(corners.mean(axis=1), normals, front)]
    triangles = np.arange(3 * len(corners)).reshape(-1, 3)
    return [_mesh(corners.reshape(-1, 3), triangles).paint_uniform_color(np.divide(STEEL, 255))]


def _mesh(vertices: np.ndarray, triangles: np.ndarray) -> Any:
    mesh = o3d.geometry.TriangleMesh(
        o3d.utility.Vector3dVector(vertices), o3d.utility.Vector3iVector(triangles.astype(np.int32))
    )
    return mesh.compute_vertex_normals()


def _coloured(mesh: Mesh, centre: np.ndarray) -> Any:
    shape = _mesh(mesh.vertices - centre, mesh.triangles)
    shape.vertex_colors = o3d.utility.Vector3dVector(mesh.colours / 255)
    return shape


def _dots(points: np.ndarray) -> Any:
    return o3d.geometry.PointCloud(o3d.utility.Vector3dVector(points)).paint_uniform_color([0.3, 0.3, 0.3])


def _lit_cloud(points: np.ndarray, normals: np.ndarray | None, front: np.ndarray) -> Any:
    cloud = _dots(points).paint_uniform_color(np.divide(STEEL, 255))
    if normals is None:
        cloud.estimate_normals(o3d.geometry.KDTreeSearchParamKNN(_NORMAL_NEIGHBOURS))
    else:
        cloud.normals = o3d.utility.Vector3dVector(normals)
    cloud.normalize_normals().orient_normals_to_align_with_direction(front)
    return cloud

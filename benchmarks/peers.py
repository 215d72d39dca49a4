"""What other libraries need merely to load an STL and cut it square to x, for speed.py.

Each imports its library itself, so that a process pays for one only.
"""

import sys
import time
from pathlib import Path


def vtk(path: Path, sections: int) -> None:
    """The fastest set-up we know: no merging of vertices, and a scalar tree."""
    from vtkmodules import vtkFiltersCore, vtkIOGeometry
    from vtkmodules.util import numpy_support

    source = vtkIOGeometry.vtkSTLReader(file_name=str(path), merging=False)
    source.Update()
    mesh = source.GetOutput()
    along = numpy_support.vtk_to_numpy(mesh.GetPoints().GetData())[:, 0].copy()
    mesh.GetPointData().SetScalars(numpy_support.numpy_to_vtk(along))
    contours = vtkFiltersCore.vtkContourFilter(input_data=mesh, use_scalar_tree=True)
    contours.GenerateValues(sections, 0.5, sections - 0.5)
    contours.Update()
    assert contours.GetOutput().GetNumberOfCells() > sections


def trimesh(path: Path, sections: int) -> None:
    from trimesh import intersections, load_mesh

    cuts = intersections.mesh_multiplane(load_mesh(path), (0.5, 0, 0), (1, 0, 0), list(range(sections)))[0]
    assert all(map(len, cuts))


def read(path: Path, _sections: int) -> None:
    buffer = bytearray(1 << 20)
    with path.open("rb", buffering=0) as file:
        while file.readinto(buffer):
            pass


def timed(command: list[str]) -> None:
    """Print the seconds and peak MB of a command."""
    import resource
    import subprocess

    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


if __name__ == "__main__":
    if sys.argv[1] == "time":
        timed(sys.argv[2:])
    else:
        {"VTK": vtk, "trimesh": trimesh, "read": read}[sys.argv[1]](Path(sys.argv[2]), int(sys.argv[3]))

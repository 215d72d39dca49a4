"""All that calls NGSolve: the stress at the nodes of a mesh, in tension and in bending."""

from typing import Any

import numpy as np

from weldscan._base.errors import WeldscanError
from weldscan._compiled.threads import thread_count
from weldscan.stress.solid._mesh import SolidMesh

POISSON = 0.3
_SHEAR, _LAME = 1 / (2 + 2 * POISSON), POISSON / (1 + POISSON) / (1 - 2 * POISSON)  # for a modulus of 1
_TRIANGLE = [(1, 0), (0, 1), (0, 0), (0.5, 0.5), (0, 0.5), (0.5, 0)]  # our six nodes, in NGSolve's reference element
_EDGE_SHAPE = -1 / 8  # NGSolve's quadratic shape function, in the middle of its edge


def require_ngsolve() -> None:
    try:
        import ngsolve  # noqa: F401
    except (ImportError, OSError) as error:
        cause = "" if isinstance(error, ModuleNotFoundError) else f", which does not load ({error})"
        raise WeldscanError(
            f"stress in 3D needs NGSolve{cause}. Install it with `python -m pip install ngsolve`. "
            "`weldscan export` writes the mesh for another solver without it."
        ) from None


def nodal_stress(solid: SolidMesh) -> np.ndarray:
    """(2, *solid.planes.shape, 3, 3), over the nominal stress. Bending stretches the upper face.

    The cut ends stay plane. In tension they close in as the long plate beside the weld contracts.
    """
    import ngsolve as ng

    ng.SetNumThreads(thread_count())
    mesh = ng.Mesh(_straight_mesh(solid))
    space = ng.VectorH1(mesh, order=2)
    unknowns = _unknowns(solid, mesh, space)
    _bend_edges(solid, mesh, space, unknowns)
    trial, test = space.TnT()
    stiffness = ng.BilinearForm(
        ng.InnerProduct(_stress(trial), ng.Sym(ng.Grad(test))).Compile() * ng.dx, symmetric=True
    )
    held = unknowns[[0, -1], :, 2], unknowns[0, solid.pins, 1], unknowns[0, solid.pins[0], 0]
    free = np.zeros(space.ndof, bool)
    free[unknowns[solid.numbers >= 0]] = True
    free[np.concatenate([np.ravel(part) for part in held])] = False
    is_corner = np.arange(solid.planes.shape[1]) <= solid.triangles[:, :3].max()
    with ng.TaskManager():
        inverse = stiffness.Assemble().mat.Inverse(ng.BitArray(free.tolist()), inverse="sparsecholesky")
        fields = []
        for is_bending in (False, True):
            moved = ng.GridFunction(space)
            if not is_bending:
                moved.vec.FV().NumPy()[unknowns[-1, is_corner, 2]] = -POISSON * np.ptp(solid.along)
            force = ng.LinearForm(space)
            for way, name in ((-1, "start"), (1, "end")):
                thinner = solid.thickness / solid.loaded_end(way)[2]
                traction = 2 * ng.y / solid.thickness * thinner**3 if is_bending else thinner
                force += way * traction * test[0] * ng.ds(name)
            moved.vec.data += inverse * (force.Assemble().vec - stiffness.mat * moved.vec).Evaluate()
            fields.append(at_nodes(solid, mesh, _stress(moved)).reshape(*solid.planes.shape, 3, 3))
    return np.array(fields)


def at_nodes(solid: SolidMesh, mesh: Any, field: Any) -> np.ndarray:
    """A field at each place of `solid.planes`, averaged over the elements that meet there."""
    import ngsolve as ng

    places = [(*point, height) for height in (0, 0.5, 1) for point in _TRIANGLE]
    values = field(mesh.MapToAllElements(ng.IntegrationRule(places, [0] * len(places)), ng.VOL))
    planes = np.arange(0, len(solid.along) - 1, 2)[:, None, None, None] + np.arange(3)[:, None]
    owner = (planes * solid.planes.shape[1] + solid.triangles[:, None]).ravel()
    return np.column_stack([np.bincount(owner, column) for column in values.T]) / np.bincount(owner)[:, None]


def _stress(displacement: Any) -> Any:
    import ngsolve as ng

    strain = ng.Sym(ng.Grad(displacement))
    return 2 * _SHEAR * strain + _LAME * ng.Trace(strain) * ng.Id(3)


def _straight_mesh(solid: SolidMesh) -> Any:
    from netgen import meshing

    corners, count = solid.triangles[:, :3], solid.triangles[:, :3].max() + 1
    mesh = meshing.Mesh(dim=3)
    points = [mesh.Add(meshing.MeshPoint(meshing.Pnt(*point))) for point in solid.points[::2, :count].reshape(-1, 3)]
    layers, metal = range(0, len(points) - count, count), mesh.AddRegion("metal", dim=3)
    for first in layers:
        for wedge in (first + np.hstack([corners, corners + count])).tolist():
            mesh.Add(meshing.Element3D(metal, [points[corner] for corner in wedge]))
    for way, name in ((-1, "start"), (1, "end")):
        face, (triangles, edges, _) = mesh.AddRegion(name, dim=2), solid.loaded_end(way)
        for a, b in zip(corners[triangles, edges], corners[triangles, (edges + 1) % 3], strict=True):
            for first in layers:
                mesh.Add(meshing.Element2D(face, [points[first + corner] for corner in (a, b, b + count, a + count)]))
    return mesh


def _unknowns(solid: SolidMesh, mesh: Any, space: Any) -> np.ndarray:
    """(*solid.planes.shape, 3): each node's unknowns. Those of the four-sided faces stay unused, as in the export."""
    count, unknowns = solid.triangles[:, :3].max() + 1, np.full((*solid.planes.shape, 3), -1)
    middle_of = {
        frozenset((row[edge], row[(edge + 1) % 3])): row[edge + 3]
        for row in solid.triangles.tolist()
        for edge in range(3)
    }
    for vertex in mesh.vertices:
        unknowns[2 * (vertex.nr // count), vertex.nr % count] = space.GetDofNrs(vertex)
    for edge in mesh.edges:
        (low, a), (high, b) = (divmod(vertex.nr, count) for vertex in edge.vertices)
        unknowns[low + high, a if a == b else middle_of[frozenset((a, b))]] = space.GetDofNrs(edge)
    return unknowns


def _bend_edges(solid: SolidMesh, mesh: Any, space: Any, unknowns: np.ndarray) -> None:
    import ngsolve as ng

    straight = at_nodes(solid, mesh, ng.CF((ng.x, ng.y, ng.z))).reshape(solid.points.shape)
    bulge, is_node = ng.GridFunction(space), solid.numbers >= 0
    bulge.vec.FV().NumPy()[unknowns[is_node]] = (solid.points - straight)[is_node] / _EDGE_SHAPE
    mesh.SetDeformation(bulge)

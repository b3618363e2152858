"""Where a bead can go among spheres or pillars: the axes along which it can cross, and the places that are closed.

A bead's centre keeps out of spheres that are larger by its own radius. A point's *power* with respect to such a sphere
is its squared distance from the centre, minus the squared radius. The void is where the least power is positive, and
all ways through it can follow the edges of the cells in which one sphere has the least power. For equal spheres these
are the Voronoi cells (Kerstein 1983). Each of their vertices belongs to a tetrahedron of four centres.
"""

import itertools
from typing import NamedTuple, Protocol

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import ConvexHull, Delaunay, cKDTree

from poreswim.media.base import Passages
from poreswim.media.connectivity import join_across_boxes
from poreswim.media.image_passages import passages_in_image as passages_in_image

_JITTER = 1e-5  # of the box; a lattice's centres have no unique triangulation
_LONGEST_WALK = 1000
_FACES = np.array([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]])


class _Spheres(Protocol):
    @property
    def centres(self) -> np.ndarray: ...
    @property
    def radii(self) -> np.ndarray: ...
    @property
    def box_edges(self) -> np.ndarray: ...


class _Mesh(NamedTuple):
    centres: np.ndarray  # [sphere, axis]
    radii: np.ndarray  # [sphere]
    corners: np.ndarray  # [tetrahedron, corner]: spheres
    neighbours: np.ndarray  # [tetrahedron, corner]: the one opposite that corner, or -1
    vertices: np.ndarray  # [tetrahedron, axis]: where its four spheres have equal power


def _mesh_of(centres: np.ndarray, radii: np.ndarray) -> _Mesh:
    """The tetrahedra: the lower side of the hull of the centres, each raised into a fourth dimension by its power."""
    middle = centres.mean(axis=0)
    size = np.ptp(centres, axis=0).max()
    places = (centres - middle) / size
    heights = np.square(places).sum(axis=1) - np.square(radii / size)
    above_all = [0, 0, 0, heights.max() + 1]  # gives the hull a volume even if all centres lie on one sphere
    hull = ConvexHull(np.vstack([np.column_stack([places, heights]), above_all]), qhull_options="Qt Q12")
    lower = hull.equations[:, 3] < -1e-9
    numbers = np.where(lower, np.cumsum(lower) - 1, -1)
    vertices = middle - size * hull.equations[lower, :3] / (2 * hull.equations[lower, 3:4])
    return _Mesh(centres, radii, hull.simplices[lower], numbers[hull.neighbors[lower]], vertices)


def _with_copies(centres: np.ndarray, radii: np.ndarray, box: np.ndarray, margin: float) -> _Mesh:
    """The mesh of the spheres, and of those periodic copies whose surface comes within `margin` of the box."""
    furthest = np.ceil((margin + radii.max()) / box).astype(int)
    copies = []
    for shift in itertools.product(*(range(-count, count + 1) for count in furthest)):
        moved = centres + box * shift
        kept = (np.abs(moved - box / 2) < box / 2 + margin + radii[:, None]).all(axis=1)
        copies.append(np.column_stack([moved[kept], radii[kept]]))
    spheres = np.concatenate(copies)
    return _mesh_of(spheres[:, :3], spheres[:, 3])


def _lie_inside(points: np.ndarray, box: np.ndarray) -> np.ndarray:
    return np.asarray(((points >= 0) & (points < box)).all(axis=1))


def _is_whole(mesh: _Mesh, box: np.ndarray, margin: float) -> bool:
    """Whether the tetrahedra that matter are the endless medium's: no copy that was left out could have less power."""
    corners = mesh.centres[mesh.corners]
    power = np.square(mesh.vertices - corners[:, 0]).sum(axis=1) - mesh.radii[mesh.corners[:, 0]] ** 2
    inside = _lie_inside(mesh.vertices, box)
    near = ((corners.max(axis=1) >= 0) & (corners.min(axis=1) <= box)).all(axis=1)
    matters = inside | near
    if not inside.any() or (mesh.neighbours[matters] < 0).any():
        return False
    matters[mesh.neighbours[inside]] = True
    reach = np.abs(mesh.vertices - box / 2) + np.sqrt(np.maximum(power, 0))[:, None]
    return bool((reach[matters] < box / 2 + margin).all())


def _periodic_mesh(centres: np.ndarray, radii: np.ndarray, box: np.ndarray) -> _Mesh:
    """The mesh with enough periodic copies round the box."""
    centres = centres + np.random.default_rng(0).normal(0, _JITTER * box.min(), centres.shape)
    margin = 2 * (box.prod() / len(centres)) ** (1 / 3)
    while True:
        mesh = _with_copies(centres, radii, box, margin)
        if _is_whole(mesh, box, margin) or margin > 3 * box.max():
            return mesh
        margin *= 1.5


def _tetrahedra_at(mesh: _Mesh, places: np.ndarray) -> np.ndarray:
    """The tetrahedron that holds each place, found by walking from the one with the nearest middle."""
    found = cKDTree(mesh.centres[mesh.corners].mean(axis=1)).query(places)[1]
    walking = np.arange(len(places))
    random = np.random.default_rng(0)
    for _ in range(_LONGEST_WALK):
        corners = mesh.centres[mesh.corners[found[walking]]] - places[walking, None]
        volumes = np.linalg.det(corners[:, _FACES]) * (1, -1, 1, -1)
        total = volumes.sum(axis=1, keepdims=True)
        # A flat tetrahedron, as among a sphere's own copies, has no inside. It is left by any face.
        is_flat = np.abs(total) < 1e-9 * np.abs(volumes).sum(axis=1, keepdims=True)
        weights = np.where(is_flat, -random.random(volumes.shape), volumes * np.sign(total))
        beyond = weights.min(axis=1) < 0
        walking = walking[beyond]
        if not len(walking):
            break
        onward = mesh.neighbours[found[walking], weights[beyond].argmin(axis=1)]
        found[walking] = np.where(onward >= 0, onward, found[walking])
    return found


def _passages(here: np.ndarray, there: np.ndarray, steps: np.ndarray, count: int, starts: np.ndarray) -> Passages:
    """The passages of a graph with `count` nodes, for beads at the nodes `starts`.

    Each link leads from a node `here` to a node `there`, in the box that lies so many `steps` [link, axis] further.
    """
    within = ~steps.any(axis=1)
    links = coo_array((np.ones(within.sum()), (here[within], there[within])), (count, count))
    labels, label = connected_components(links, directed=False)
    crossings = np.column_stack([label[here], label[there], steps])[~within]
    region_of, percolates = join_across_boxes(crossings, labels)
    return Passages(percolates.any(axis=0), percolates[region_of[label[starts]]].any(axis=1))


def passages_among_spheres(spheres: _Spheres, bead_radius: float, starts: np.ndarray) -> Passages:
    """The passages for a bead among spheres of any sizes. They are exact, and need no voxels."""
    box = spheres.box_edges
    mesh = _periodic_mesh(spheres.centres, spheres.radii + bead_radius, box)
    inside = np.flatnonzero(_lie_inside(mesh.vertices, box))
    nodes = cKDTree(mesh.vertices[inside], boxsize=box)  # the periodic copies of a vertex are one node

    here = np.repeat(inside, 4)
    there = mesh.neighbours[inside].ravel()
    sphere = mesh.corners[inside][:, _FACES[:, 0]].ravel()  # one of the three that the two tetrahedra share
    to_sphere = mesh.centres[sphere] - mesh.vertices[here]
    edge = mesh.vertices[there] - mesh.vertices[here]
    nearest = np.clip((to_sphere * edge).sum(axis=1) / np.maximum((edge * edge).sum(axis=1), 1e-300), 0, 1)
    passable = (np.linalg.norm(to_sphere - nearest[:, None] * edge, axis=1) > mesh.radii[sphere]) & (there >= 0)

    ends = mesh.vertices[there[passable]]
    end_nodes = nodes.query(ends)[1]
    steps = np.rint((ends - nodes.data[end_nodes]) / box).astype(int)
    # From any point of the void, a bead can reach the vertex of the tetrahedron that it lies in.
    starting = nodes.query(mesh.vertices[_tetrahedra_at(mesh, starts % box)])[1]
    return _passages(nodes.query(mesh.vertices[here[passable]])[1], end_nodes, steps, len(inside), starting)


def passages_among_pillars(centres: np.ndarray, box: np.ndarray, reach: float, starts: np.ndarray) -> Passages:
    """The passages among equal pillars, for a bead whose centre keeps `reach` away from theirs.

    It passes from one Delaunay triangle to the next where their common pillars are over 2 × `reach` apart.
    """
    if len(centres) < 4:  # the copies of so few would have no unique triangulation
        centres = np.concatenate([centres + box * shift for shift in itertools.product((0, 1), repeat=2)])
        box = 2 * box
    jittered = (centres + np.random.default_rng(0).normal(0, _JITTER, centres.shape) * box.min()) % box
    around = range(-2, 3) if len(centres) < 50 else range(-1, 2)
    mesh = Delaunay(np.concatenate([jittered + box * shift for shift in itertools.product(around, repeat=2)]))
    middles = mesh.points[mesh.simplices].mean(axis=1)
    boxes = np.floor(middles / box).astype(int)
    inside = np.flatnonzero(~boxes.any(axis=1))
    node = cKDTree(middles[inside]).query(middles - boxes * box)[1]  # periodic copies of a triangle are one node

    corners = mesh.points[mesh.simplices[inside]]
    passable = np.linalg.norm(np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1), axis=2) > 2 * reach
    here = np.nonzero(passable)[0]
    there = mesh.neighbors[inside][passable]
    steps = np.pad(boxes[there], ((0, 0), (0, 1)))
    return _passages(here, node[there], steps, len(inside), node[mesh.find_simplex(starts % box)])

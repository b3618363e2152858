"""Where a bead can go: the axes along which it can cross a medium, and the places from which it cannot."""

import itertools

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, cKDTree

from poreswim.media.base import Passages
from poreswim.media.connectivity import join_across_boxes
from poreswim.media.image_passages import passages_in_image as passages_in_image
from poreswim.media.spheres import Spheres

_JITTER = 1e-5  # of the box; a lattice's centres have no unique triangulation
_LONGEST_WALK = 100
_FACES = np.array([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]])


def _circumcentres(corners: np.ndarray) -> np.ndarray:
    """Of tetrahedra [tetrahedron, corner, axis]."""
    a, b, c = np.moveaxis(corners[:, 1:] - corners[:, :1], 1, 0)
    parts = sum((u * u).sum(axis=1)[:, None] * np.cross(v, w) for u, v, w in ((a, b, c), (b, c, a), (c, a, b)))
    with np.errstate(divide="ignore", invalid="ignore"):  # flat ones, at the rim of the copies
        return corners[:, 0] + parts / (2 * (a * np.cross(b, c)).sum(axis=1))[:, None]


def _triangulate(spheres: Spheres) -> tuple[Delaunay, np.ndarray, np.ndarray, np.ndarray]:
    """The centres and enough of their periodic copies. Also each point's sphere and box, and the Voronoi vertices."""
    box = spheres.box
    centres = spheres.centres + np.random.default_rng(0).normal(0, _JITTER * box, spheres.centres.shape)
    margin = 2.5 * box / len(centres) ** (1 / 3)
    while True:
        reach = range(-int(margin // box) - 1, int(margin // box) + 2)
        shifts = np.array(list(itertools.product(reach, repeat=3)))
        copies = (centres + box * (shift - 0.5) for shift in shifts)
        kept = [np.flatnonzero((np.abs(copy) < box / 2 + margin).all(axis=1)) for copy in copies]
        owners, boxes = np.concatenate(kept), np.repeat(shifts, [len(each) for each in kept], axis=0)
        mesh = Delaunay(centres[owners] + box * boxes)
        vertices = _circumcentres(mesh.points[mesh.simplices])
        # A tetrahedron is one of the endless medium's if no centre that was left out could lie within its sphere.
        corners = mesh.points[mesh.simplices]
        near = ((corners.max(axis=1) >= 0) & (corners.min(axis=1) <= box)).all(axis=1)
        radii = np.linalg.norm(vertices - corners[:, 0], axis=1, keepdims=True)
        sound = (np.abs(vertices - box / 2) + radii)[near].max() < box / 2 + margin
        if (sound and (mesh.neighbors[near] >= 0).all()) or margin > 3 * box:
            return mesh, owners, boxes, vertices
        margin *= 1.5


def _tetrahedra_at(mesh: Delaunay, places: np.ndarray) -> np.ndarray:
    """By walking from the nearest centre. `Delaunay.find_simplex` would first invert every tetrahedron."""
    found = mesh.vertex_to_simplex[cKDTree(mesh.points).query(places)[1]]
    for _ in range(_LONGEST_WALK):
        corners = mesh.points[mesh.simplices[found]] - places[:, None]
        volumes = np.linalg.det(corners[:, _FACES]) * (1, -1, 1, -1)
        shares = volumes * np.sign(volumes.sum(axis=1, keepdims=True))
        beyond = shares.min(axis=1) < 0
        if not beyond.any():
            break
        found = np.where(beyond, mesh.neighbors[found, shares.argmin(axis=1)], found)
    return found


def passages_among_spheres(spheres: Spheres, bead_radius: float, starts: np.ndarray) -> Passages:
    """Exact: among equal spheres, the widest ways follow the edges of the Voronoi cells (Kerstein 1983)."""
    mesh, owners, boxes, vertices = _triangulate(spheres)
    # Periodic copies of a tetrahedron are one node. They have the same spheres, in boxes that differ alike.
    order = np.argsort(owners[mesh.simplices] * 1000 + (boxes[mesh.simplices] + 5) @ (100, 10, 1), axis=1)
    points = np.take_along_axis(mesh.simplices, order, axis=1)
    home = boxes[points[:, 0]]
    names = np.hstack([owners[points], (boxes[points[:, 1:]] - home[:, None]).reshape(-1, 9)])
    node = np.unique(names, axis=0, return_inverse=True)[1].ravel()

    inside = np.flatnonzero(((vertices >= 0) & (vertices < spheres.box)).all(axis=1))
    here, there = np.repeat(inside, 4), mesh.neighbors[inside].ravel()
    to_sphere = mesh.points[mesh.simplices[inside][:, _FACES[:, 0]].ravel()] - vertices[here]
    edge = vertices[there] - vertices[here]
    nearest = np.clip((to_sphere * edge).sum(axis=1) / np.maximum((edge * edge).sum(axis=1), 1e-300), 0, 1)
    passable = np.linalg.norm(to_sphere - nearest[:, None] * edge, axis=1) > spheres.radius + bead_radius
    here, there = here[passable & (there >= 0)], there[passable & (there >= 0)]

    steps, count = home[there] - home[here], int(node.max()) + 1
    within = ~steps.any(axis=1)
    links = coo_array((np.ones(within.sum()), (node[here[within]], node[there[within]])), (count, count))
    count, label = connected_components(links, directed=False)
    crossings = np.column_stack([label[node[here]], label[node[there]], steps])[~within]
    region_of, percolates = join_across_boxes(crossings, count)
    # From any void point a bead can reach the vertex of its own tetrahedron, moving away from all four spheres.
    starting = label[node[_tetrahedra_at(mesh, starts % spheres.box)]]
    return Passages(percolates.any(axis=0), percolates[region_of[starting]].any(axis=1))


def passages_among_pillars(centres: np.ndarray, box: np.ndarray, reach: float, starts: np.ndarray) -> Passages:
    """A bead passes from one Delaunay triangle to the next where their common pillars are over 2 × `reach` apart."""
    if len(centres) < 4:  # the copies of so few would have no unique triangulation
        centres = np.concatenate([centres + box * shift for shift in itertools.product((0, 1), repeat=2)])
        box = 2 * box
    jittered = (centres + np.random.default_rng(0).normal(0, _JITTER, centres.shape) * box.min()) % box
    around = range(-1 - (len(centres) < 50), 2 + (len(centres) < 50))
    mesh = Delaunay(np.concatenate([jittered + box * shift for shift in itertools.product(around, repeat=2)]))
    middles = mesh.points[mesh.simplices].mean(axis=1)
    boxes = np.floor(middles / box).astype(int)
    inside = np.flatnonzero(~boxes.any(axis=1))
    node = cKDTree(middles[inside]).query(middles - boxes * box)[1]  # periodic copies of a triangle are one node

    corners = mesh.points[mesh.simplices[inside]]
    passable = np.linalg.norm(np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1), axis=2) > 2 * reach
    here, there = np.nonzero(passable)[0], mesh.neighbors[inside][passable]
    within = ~boxes[there].any(axis=1)
    links = coo_array((np.ones(within.sum()), (here[within], node[there[within]])), (len(inside),) * 2)
    count, label = connected_components(links, directed=False)
    crossings = np.column_stack([label[here], label[node[there]], boxes[there], 0 * here])[~within]
    region_of, percolates = join_across_boxes(crossings, count)
    starting = label[node[mesh.find_simplex(starts % box)]]
    return Passages(percolates.any(axis=0), percolates[region_of[starting]].any(axis=1))

"""Starts in which no machine overlaps anything. The cells are aimed at zones, but may still overlap each other."""

from collections.abc import Sequence

import numpy as np

from cellform.engine.placing.site import Site
from cellform.floor.room import free_box

_SAMPLES = 1500


def packed(site: Site, kept: Sequence[int], zones: np.ndarray, generator: np.random.Generator) -> np.ndarray | None:
    """[machine, 4], or None where one finds no room. The `kept` stay, and each other aims at its zone."""
    boxes = np.full((len(site.sizes), 4), np.nan)
    boxes[site.pinned] = site.today[site.pinned]
    for machine in kept:
        if not site.overlaps(site.today[[machine]], boxes).any():
            boxes[machine] = site.today[machine]
    sweep = generator.permutation([1, 1e-2]) * generator.choice([-1, 1], 2)
    is_free = (zones == np.concatenate([[0, 0], site.hall])).all(axis=1)
    priority = np.log(site.sizes.prod(axis=1)) + generator.normal(0, generator.choice([1e-6, 0.3, 3]), len(boxes))
    for machine in np.lexsort((-priority, is_free)):
        if np.isnan(boxes[machine, 0]):
            taken = np.concatenate([site.obstacles, boxes[np.isfinite(boxes[:, 0])]])
            size = site.sizes[machine, :: generator.choice([-1, 1])]
            if (box := free_box(site.hall, site.aisles, taken, size, zones[machine], sweep)) is None:
                return None
            boxes[machine] = box
    return boxes


def whole_hall(site: Site) -> np.ndarray:
    """[machine, 4]: zones that say nothing."""
    return np.tile(np.concatenate([[0, 0], site.hall]), (len(site.sizes), 1))


def cell_zones(site: Site, generator: np.random.Generator) -> np.ndarray:
    """[machine, 4]: the hall cut into a rectangle for each cell, by its needs and near where its machines stand."""
    zones, cells = whole_hall(site), np.unique(site.cells[site.cells > 0])
    needs = site.sizes.min(axis=1) if len(site.aisles) else site.sizes.prod(axis=1)
    anchors, spread = {}, generator.choice([0.05, 0.3, 3])
    for cell in cells:
        own, anchors[cell] = site.cells == cell, site.hall * (0.5 + generator.normal(0, spread, 2))
        is_held = bool(site.pinned[own].any())
        if (standing := own & (site.pinned if is_held else np.isfinite(site.today[:, 0]))).any():
            centre = site.today[standing].reshape(-1, 2).mean(axis=0)
            anchors[cell] = centre if is_held else centre + anchors[cell] - site.hall / 2

    def cut(group: list[int], zone: np.ndarray, points: np.ndarray) -> None:
        if len(group) == 1 or len(points) < 2:
            zones[np.isin(site.cells, group)] = zone
            return
        options = []
        for axis in (0, 1):
            order = sorted(group, key=lambda cell: anchors[cell][axis])
            shares = np.cumsum([needs[site.cells == cell].sum() for cell in order])
            lines, counts = np.unique(points[:, axis], return_counts=True)
            for first in range(1, len(order)) if len(lines) > 1 else ():
                wanted, got = shares[first - 1] / shares[-1], np.cumsum(counts)[:-1] / len(points)
                misfit = np.maximum(wanted / got, (1 - wanted) / (1 - got))
                at, extent = int(misfit.argmin()), zone[2:] - zone[:2]
                score = misfit[at] - 0.1 * extent[axis] / extent.max() + 0.2 * abs(wanted - 0.5)
                line = (lines[at] + lines[at + 1]) / 2
                options.append((score + generator.normal(0, 0.05), axis, line, order[:first], order[first:]))
        if not options:
            return
        _, axis, line, before, after = min(options)
        for part, edge, inside in ((before, axis + 2, points[:, axis] < line), (after, axis, points[:, axis] > line)):
            cut(part, np.where(np.arange(4) == edge, line, zone), points[inside])

    if len(cells) > 1:
        cut(cells.tolist(), zones[0].copy(), _room(site, generator))
    return zones


def _room(site: Site, generator: np.random.Generator) -> np.ndarray:
    """[point, 2]: an even sample of where a machine's centre could be."""
    points, reach = generator.random((_SAMPLES, 2)) * site.hall, np.median(site.sizes) / 2
    if len(sides := site.sides):
        lengths = sides[:, 4] - sides[:, 3]
        axis, line, way, start, end = sides[generator.choice(len(sides), _SAMPLES, p=lengths / lengths.sum())].T
        points = np.column_stack([start + (end - start) * generator.random(_SAMPLES), line + way * reach])
        points = np.where(axis[:, None] == 0, points, points[:, ::-1])
    taken = np.concatenate([site.obstacles, site.today[site.pinned & (site.cells <= 0)]])
    is_free = ~site.overlaps(np.hstack([points - reach / 2, points + reach / 2]), taken).any(axis=1)
    return points[is_free & (points > 0).all(axis=1) & (points < site.hall).all(axis=1)]

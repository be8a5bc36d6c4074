"""Many runs of annealing, ever longer, until the time is up or they keep finding the same plan."""

from functools import partial
from itertools import count

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.compiled import random_state
from cellform.engine.placing.annealing import annealed, ground_of
from cellform.engine.placing.packing import cell_zones, packed, whole_hall
from cellform.engine.placing.site import Site
from cellform.engine.placing.swapping import swapped
from cellform.floor.room import free_box
from cellform.hall import around

FEWEST_RUNS, FEWEST_REPEATS, MOST_FAILURES = 8, 25, 300
COLD, COLD_WITH_CELLS = 0.06, 0.15  # temperatures are in units of what moving the mean machine by its own length costs


def best_boxes(site: Site, clock: Clock, seed: int) -> np.ndarray | None:
    """[machine, 4], or None where no valid plan was found."""
    if len(site.movable):
        return _Search(site, clock, seed).run()
    cells = np.array([around(site.today[site.cells == cell].tolist()) for cell in set(site.cells[site.cells > 0])])
    return None if len(cells) and site.overlaps(cells, cells).sum() > len(cells) else site.today


class _Search:
    def __init__(self, site: Site, clock: Clock, seed: int) -> None:
        self._site, self._clock, self._generator = site, clock, np.random.default_rng(seed)
        self._ground, self._state = ground_of(site, self._generator), random_state(self._generator)
        self._length = float(np.sqrt(site.sizes.prod(axis=1)).mean())
        self._pull = float(site.flows.sum(axis=1).mean()) or 1.0  # on the mean machine
        self._has_cells = len(self._ground.cell_starts) > 2
        self._best: np.ndarray | None = None
        self._least = np.inf

    def run(self) -> np.ndarray | None:
        clock, machines, slots = self._clock, len(self._site.movable), self._slots()
        steps, longest, repeats = 300 * machines, max((100 if slots is None else 300) * machines**3, 30_000), 0
        runs = FEWEST_RUNS * (1 + self._has_cells)  # a run settles early which cell lies where, so more of them pay
        for attempt in count():
            began = clock.elapsed()
            if (start := self._start(attempt) if slots is None else slots) is not None:
                found = self._annealed(start, steps, attempt) if slots is None else self._swapped(start, steps)
                cost = np.inf if found is None else self._site.cost(found)
                repeats += found is not None and cost <= self._least * (1 + 1e-9)
                if cost < self._least * (1 - 1e-9):
                    self._best, self._least, repeats = found, cost, 0
                affordable = min(clock.seconds / runs, clock.left() / 1.2) / max(clock.elapsed() - began, 1e-6)
                steps = min(max(int(steps * min(affordable, 2)), 300 * machines), longest)
            is_hopeless = self._best is None and attempt > MOST_FAILURES
            if clock.expired() or repeats >= max(machines, FEWEST_REPEATS) or is_hopeless:
                break
        return self._best

    def _start(self, attempt: int) -> np.ndarray | None:
        """In turn: today's places, a zone for each cell, and the best plan so far."""
        site, generator = self._site, self._generator
        if attempt % 3 == 2 and self._best is not None and self._has_cells:
            return self._best
        keeps_today = attempt % 3 == 0 and len(site.homes)
        zones = cell_zones(site, generator) if self._has_cells else whole_hall(site)
        start = packed(site, site.homes.tolist() if keeps_today else [], zones, generator)
        start = packed(site, [], whole_hall(site), generator) if start is None else start
        return self._best if start is None else start

    def _annealed(self, start: np.ndarray, steps: int, attempt: int) -> np.ndarray | None:
        """Until a plan is known, each attempt puts a higher price on cells that overlap. The best is heated less."""
        scale, moving = self._pull * self._length, float(self._site.move_costs[self._site.movable].mean())
        hot = max(0.5 * scale, 1.2 * moving) * 2 ** self._generator.uniform(-1, 1)
        hot, cold = hot / (1 + (start is self._best)), scale * (COLD_WITH_CELLS if self._has_cells else COLD)
        urgency = min(attempt, 6) if self._best is None else 0
        price = 0.5 * hot / self._length * 2 ** (self._generator.uniform(-2, 2) + urgency)
        run = partial(annealed, self._site, self._ground, state=self._state, alarm=self._clock.alarm)
        if (found := run(start, (hot, cold), (price, 15 * price), steps)) is None:
            return None
        return run(found, (cold, 1e-3 * scale), (1e3 * price, 1e3 * price), steps // 6)

    def _slots(self) -> np.ndarray | None:
        """Where equal machines fill most of a hall without aisles, cells or places of today: every place in it."""
        site, sizes = self._site, self._site.sizes[self._site.movable]
        if len(sizes) < 2 or len(site.aisles) or self._has_cells or len(site.homes) or np.ptp(sizes):
            return None
        boxes = packed(site, [], zones := whole_hall(site), self._generator)
        while boxes is not None and len(boxes) < 2 * len(site.sizes):
            box = free_box(site.hall, site.aisles, np.concatenate([site.obstacles, boxes]), sizes[0], zones[0])
            if box is None:
                return boxes
            boxes = np.vstack([boxes, box])
        return None

    def _swapped(self, slots: np.ndarray, steps: int) -> np.ndarray:
        site, scale = self._site, self._pull * self._length
        flows = np.zeros((len(slots), -(-len(slots) // 8) * 8), dtype=np.float32)
        flows[: len(site.flows), : len(site.flows)] = site.flows
        movable, start = np.append(site.movable, np.arange(len(site.flows), len(slots))), slots.copy()
        start[movable] = slots[self._generator.permutation(movable)]
        hot = 0.25 * scale * 2 ** self._generator.uniform(-1, 1)
        for heat, length in (((hot, 0.05 * hot), steps), ((0.03 * hot, 1e-3 * hot), steps // 30)):
            start = swapped(flows, start, movable, heat, length, self._state, self._clock.alarm)
        return start[: len(site.flows)]

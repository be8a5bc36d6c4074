import random
import re
from itertools import combinations, permutations

import pytest

from cellform.planning import FromTo, Place
from cellform.report.drawing.flow_diagram import MOST_ARROWS, THICKEST, WIDTH, flow_diagrams


def table(cells, shared, seed=0):
    places = [Place(f"c{n}", "cell") for n in range(cells)] + [Place(f"s{n}", "shared") for n in range(shared)]
    rng = random.Random(seed)
    return FromTo(tuple(places), {leg: rng.randint(1, 100) for leg in permutations(places, 2)}, "lots")


def course(arrow):
    numbers = [float(text) for text in re.findall(r"-?[\d.]+", arrow.line)]
    for t in (n / 40 for n in range(1, 41)):
        weights = (1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3
        yield [sum(weight * value for weight, value in zip(weights, numbers[axis::2], strict=True)) for axis in (0, 1)]


@pytest.mark.parametrize(("cells", "shared"), [(2, 0), (1, 1), (5, 2), (3, 7), (26, 4)])
def test_no_box_covers_another_and_no_arrow_crosses_one_or_leaves_the_picture(cells, shared):
    (diagram,) = flow_diagrams([table(cells, shared)])
    for a, b in combinations(diagram.boxes, 2):
        assert abs(a.top - b.top) > a.height or a.left + a.width < b.left
    for x, y in (point for arrow in diagram.arrows for point in course(arrow)):
        assert 0 < x < WIDTH and 0 < y < diagram.height
        assert not any(b.left < x < b.left + b.width and b.top < y < b.top + b.height for b in diagram.boxes)


def test_each_arrow_runs_from_its_origin_and_points_at_its_target():
    (diagram,) = flow_diagrams([table(3, 2)])
    boxes = {box.place: box for box in diagram.boxes}
    assert len(diagram.arrows) == 18
    for arrow in diagram.arrows:
        for path, box in ((arrow.line, boxes[arrow.origin]), (arrow.head, boxes[arrow.target])):
            x, y = map(float, re.match(r"M([\d.]+) ([\d.]+)", path).groups())
            assert x in (box.left, box.left + box.width) and box.top < y < box.top + box.height


def test_both_diagrams_have_one_scale():
    a, b = places = Place("a", "cell"), Place("b", "cell")
    today, proposal = flow_diagrams([FromTo(places, {(a, b): volume}, "lots") for volume in (100, 50)])
    assert (today.arrows[0].width, proposal.arrows[0].width) == (THICKEST, THICKEST / 2)


def test_only_the_smallest_flows_are_left_out_and_they_are_counted():
    flows = table(8, 0)
    (diagram,) = flow_diagrams([flows])
    assert [arrow.volume for arrow in diagram.arrows] == sorted(flows.volumes.values(), reverse=True)[:MOST_ARROWS]
    assert diagram.left_out == 56 - MOST_ARROWS
    assert flow_diagrams([flows, table(31, 0)]) == []

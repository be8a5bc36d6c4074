import pytest

from cellform import InputError, read_plant
from tests.floor.halls import FLOOR, LAYOUT, MACHINES, write_hall


@pytest.fixture
def read(tmp_path):
    def read(**files):
        warnings = []
        return read_plant(write_hall(tmp_path, **files), warn=warnings.append), " ".join(warnings)

    return read


@pytest.mark.parametrize(
    "layout",
    [
        "machine,cell,x,y,turned\nSaw,West,1.125,1,\nLathe,West,3.5,1,yes",
        "Name;Area;Position X;Position Y;Rotation\nSaw;West;1,125;1,000;180\nLathe;West;3,500;1,000;270,00",
        "Machine,Cell,X [m],Center Y (m),Angle\nSaw,West,1.125,1.000,0\nLathe,West,3.500,1.000,-90°",
        "Maschine\tZelle\tpos_x_m\tY-Koordinate\tGedreht\nSaw\tWest\t1,125 m\t1 m\tnein\nLathe\tWest\t3,5 m\t1 m\tja",
    ],
)
def test_positions_are_read_as_cad_programs_write_them(read, layout):
    plant, _ = read(layout=layout)
    assert plant.positions == (("Lathe", "West", (3.5, 1, True)), ("Saw", "West", (1.125, 1, False)))
    assert plant.fixed == ("Saw",) and plant.hall.aisles == ((0, 2, 8, 3),)


def test_thousands_are_thousands_in_a_hall_of_millimetres(read):
    machines = "machine;width;depth\nSaw;2.000;1.500\nLathe;2.000;1.500"
    plant, warned = read(
        layout="machine;cell;x;y\nSaw;West;1.250;1.000", machines=machines, floor="[floor]\nwidth = 8000\ndepth = 3000"
    )
    assert plant.positions[0].spot[:2] == (1250, 1000) and plant.footprints["Mill"] == (2000, 1500)
    assert 'no footprint for "Drill" and "Mill", so the median is taken' in warned


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            {"layout": LAYOUT.replace("7,1", "7.5,1")},
            'layout.csv, row 5: "Mill" at x 7.5, y 1 reaches outside the hall',
        ),
        ({"layout": LAYOUT.replace("7,1", "7,")}, 'row 5: y of "Mill" is ""'),
        ({"layout": LAYOUT.replace("7,1", "far,1")}, 'row 5: x of "Mill" is "far"'),
        ({"layout": "machine,cell,x,y,rotation\nSaw,West,1,1,45"}, 'row 2: "Saw" is turned by "45"'),
        ({"layout": LAYOUT.replace("West,1,1", "West,,")}, 'Machine "Saw" is fixed, but has no position'),
        (
            {"machines": MACHINES.replace("Mill,2,2", "Mill,4,4")},
            'row 5: machine "Mill" is 4 by 4, too large for the hall',
        ),
        ({"machines": MACHINES.replace("Mill,2,2", "Mill,0,2")}, 'row 5: the width of machine "Mill" is "0"'),
        ({"machines": MACHINES.replace(",no", ",maybe")}, 'row 5: fixed is "maybe"'),
        ({"machines": "machine,count\nSaw,1"}, "needs the machines' footprints"),
        ({"floor": FLOOR.replace("8, 3]", "9, 3]")}, "[0, 2, 9, 3] reaches outside the hall"),
        ({"floor": FLOOR.replace(", 3]", "]")}, "two opposite corners"),
        ({"floor": "[floor]\nwidth = 8"}, "floor.depth is missing. Add a line such as depth = 30"),
    ],
)
def test_a_fault_is_refused_with_its_machine(read, files, message):
    with pytest.raises(InputError) as refused:
        read(**files)
    assert message in str(refused.value)


def test_overlaps_and_missing_positions_in_todays_drawing_are_warnings(read):
    _, warned = read(layout=LAYOUT.replace("3,1", "2,1").replace("5,1", "5,2").replace("7,1", ","))
    assert '"Saw" overlaps "Lathe", "Drill" is on an aisle' in warned and 'no position for "Mill"' in warned


def test_without_a_hall_its_columns_are_left_aside(read):
    plant, warned = read(floor="", layout=LAYOUT.replace("7,1", "far,1"), machines=MACHINES.replace("yes", "1200"))
    assert (plant.hall, plant.positions, plant.footprints, plant.fixed, warned) == (None, (), {}, (), "")

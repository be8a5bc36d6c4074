import pytest

from tests.reading.plants import PAIRS

ROUTES = {"P1": ("Saw", "Lathe"), "P2": ("Saw", "Mill")}


@pytest.mark.parametrize(
    "text",
    [
        "part,route\nP1,Saw,Lathe\nP2,Saw,Mill\n",
        "part,machine\nP1,Saw → Lathe\nP2,Saw → Mill\n",
        "part,sequence\nP1,Saw - Lathe\nP2,Saw - Mill\n",
        "part,1st op,2nd op\nP1,Saw,Lathe\nP2,Saw,Mill\n",
        "part,Op 20,Op 10,Op 30\nP1,Lathe,Saw,-\nP2,Mill,Saw,0\n",
        "part,Op1,Op1 (min),Op2,Op2 (min)\nP1,Saw,5,Lathe,9\nP2,Saw,4,Mill,7\n",
        "part,Op1,Op1 Machine,Op2,Op2 Machine\nP1,cut,Saw,turn,Lathe\nP2,cut,Saw,face,Mill\n",
        "part,Op1\nP1,Saw,Lathe\nP2,Saw,Mill\n",
        "part,machine,op\nP1,Lathe,OP100\nP1,Saw,OP20\nP2,Mill,10A\nP2,Saw,0010\n",
        ",P1,P2\nSaw,1,1\nLathe,2,\nMill,,2\nDemand,50,60\n\nNumbers give the order\n",
        "No.,Part,Description,Saw,Lathe,Mill,Total\n1,P1,Shaft,10,20,,2\n2,P2,Plate,10,,20,2\n,Total,,2,1,1,4\n",
    ],
)
def test_routes(folder, text):
    plant = folder.read(text)
    assert (plant.pairs, plant.routes, plant.parts) == (PAIRS, ROUTES, ("P1", "P2"))
    assert not folder.warnings


@pytest.mark.parametrize(
    ("text", "question", "setting", "machines"),
    [
        ("part,route\nP1,A-B\nP2,A-C\n", '--route-separator "-"', 'route_separator = "-"', "ABC"),
        (",A,B\nC,1,0\nD,1,1\n", "could be parts or machines", 'matrix_rows = "parts"', "AB"),
        ("part/machine,A,B\nC,1,0\nD,1,1\n", "could be parts or machines", 'matrix_rows = "machines"', "CD"),
        ("part,Machine 1,Machine 2\nP1,3,4\nP2,5,\n", "machines or operation numbers", 'shape = "routes"', "345"),
        ("part,Machine,Machine 2,Machine 3\nP1,A,B,C\n", "--shape routes", 'shape = "routes"', "ABC"),
    ],
)
def test_an_ambiguous_shape_is_asked_about(folder, text, question, setting, machines):
    assert question in folder.refusal(text)
    assert folder.read(text, toml=f"routings.{setting}").machines == tuple(machines)


@pytest.mark.parametrize(
    ("text", "machines"),
    [
        ("Machine\\Part,C,D\nA,1,0\nB,1,1\n", ("A", "B")),
        ("Machines,1,2,3\n1,1,0,1\n2,1,1,0\n", ("1", "2")),
        (",M1,M2\nC,x,\nD,x,x\n", ("M1", "M2")),
        ("Part,Machine 1,Machine 2\nC,1,\nD,1,1\n", ("Machine 1", "Machine 2")),
        ("Part,Op1,Op2\nC,x,\nD,x,x\n", ("Op1", "Op2")),
        ("Part,Saw,Station\nC,1,0\nD,1,1\n", ("Saw", "Station")),
        ("Part,Process,Saw\nC,1,\nD,1,1\n", ("Process", "Saw")),
    ],
)
def test_an_evident_matrix(folder, text, machines):
    plant = folder.read(text)
    assert plant.machines == machines
    assert plant.routes == {}


def test_times_in_a_matrix_are_marks(folder):
    plant = folder.read("part,Saw,Lathe,Mill\nP1,2.5,4,0\nP2,1.5,0,1.5\n")
    assert (plant.pairs, plant.routes) == (PAIRS, {})


def test_an_unmarked_line_of_a_matrix_keeps_its_place(folder):
    plant = folder.read("part,A,B,C\nP1,1,1,0\nP2,0,0,0\n")
    assert (plant.parts, plant.machines) == (("P1", "P2"), ("A", "B", "C"))
    assert 'Part "P2" has no operation' in folder.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("part,A,B\n" + "".join(f"P{n},1,x\n" for n in range(9)) + "P9,?,1\n", 'row 11: "?" under "A" is not a mark'),
        ("part,A,B,C,D,A\nP1,1,1,1,1,1\n", 'two columns headed "A"'),
        ("1,0,1\n0,1,1\n1,1,0\n", "a matrix without names"),
        ("part,route\nP1,A > B\nP2,\n", 'row 3: part "P2" has no machine'),
        ("3 4\n1 1 2\n2 5\n3 1\n", 'row 3: "5" is not a part number from 1 to 4'),
        ("3 4\n1 1 2\n2 3\n", "announces 3 machines, but lists 2"),
        ("2 4\n1 1 2\n1 3\n", "row 3: machine 1 is also on row 2"),
    ],
)
def test_faults(folder, text, message):
    assert message in folder.refusal(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("part,route\nP1,A > B\nP1,A > C\n", 'row 3: there is more than one route for "P1"'),
        ("part,route\nP1,A > B\nP2,A; C\n", 'row 3: the route "A; C" is taken as one machine'),
        ("part,process\nP1,A - B\nP2,A - C\n", 'each "process" is taken as a list of machines'),
        ("part,machine,seq\nP1,A,10\nP1,B,10\n", 'row 3: operation 10 of part "P1" is on a second machine'),
        ("part,machine,seq\nP1,A,10\nP1,B,\n", "row 3: the sequence is blank"),
        ("part,machine,qty\nP1,A,10\nP1,B,7\n", "so the column is not used as demand"),
        ('part,machine,demand\nP1,A,"1,200"\n', "could be 1.2 or 1200"),
    ],
)
def test_conflicts_are_reported(folder, text, warning):
    assert not folder.read(text).demand
    assert warning in folder.warnings[0]


@pytest.mark.parametrize(
    ("text", "demand"),
    [
        ("part,machine,demand\nP1,A,50\nP1,B,50\nP1,C,\n", 50),
        ("part,machine,order,qty\nP1,A,W1,50\nP1,B,W1,50\nP1,A,W2,50\n", 100),
        ("part,machine,order,annual demand\nP1,A,W1,50\nP1,B,W1,50\nP1,A,W2,50\n", 50),
        ("part,machine,order,demand\nP1,A,W1,50\nP1,B,W1,50\nP1,A,W2,20\n", 70),
        ("part,machine,order,qty\nP1,A,1,50\nP1,B,2,50\nP2,A,1,9\n", 50),
        ("part,machine,order,qty\nP1,A,1,50\nP1,B,2,50\n", 50),
        ("part,machine,demand\nP1,,1 200 pcs\n,A,\n,B,\n", 1200),
    ],
)
def test_demand_counts_once_per_part_or_order(folder, text, demand):
    assert folder.read(text, toml='weight = "demand"').demand["P1"] == demand


def test_a_log_gives_its_commonest_route_in_order_of_first_booking(folder):
    bookings = {"W1": "ABAC", "W2": "AABC", "W3": "CBAD"}
    rows = [
        f"{order},P1,{m},2024/01/0{day} 08:00" for order, route in bookings.items() for day, m in enumerate(route, 1)
    ]
    plant = folder.read("\n".join(["Case ID,Part,Resource,Start Timestamp", *reversed(rows)]))
    assert (plant.routes, plant.machines) == ({"P1": ("A", "B", "C")}, ("A", "B", "C", "D"))

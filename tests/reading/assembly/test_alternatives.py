import pytest

from tests.reading.plants import offered, routes_of, visits


def listing(cell):
    return f'part,seq,machine,Duration (h)\nA,1,"{cell}",4\nA,2,Saw,1\nB,1,"{cell}",2\nB,2,Saw,1\n'


@pytest.mark.parametrize(
    "cell", ["M2|M1", "M2, M1", "M2/M1", "M2 or M1", "['M2', 'M1']", "{M2;M1}", "[M2 M1]", "(M2,M1)", "M2 M1"]
)
def test_a_list_of_machines_is_asked_about_and_each_answer_holds(folder, cell):
    message = folder.refusal(listing(cell))
    assert offered(message) == [{"alternatives": "first"}, {"alternatives": "all"}]
    first, every = (folder.read(listing(cell), toml=f'alternatives = "{answer}"') for answer in ("first", "all"))
    assert (first.machines, first.loads["A", "M2"]) == (("M2", "Saw"), 4)
    assert (every.machines, every.loads["A", "M2"]) == (("M1", "M2", "Saw"), 2)


@pytest.mark.parametrize(
    "text",
    [
        'Job,Op,Machines\nA,1,"1,2"\nA,2,3\nB,1,"2,3"\nB,2,1\n',
        'Job,Op,Machine\nA,1,"1,2"\nA,2,3\nB,1,"2,3"\nB,2,1\n',
        "Job,Op,Machine 1,Machine 2\nA,1,1,2\nA,2,3,\nB,1,2,3\nB,2,1,\n",
    ],
)
def test_machines_beside_an_operation_number_are_no_route(folder, text):
    shape = 'routings.shape = "routes"\n' * ("Machine 1" in text)
    assert "These are alternatives" in folder.refusal(text, toml=shape)
    assert folder.read(text, toml=shape + 'alternatives = "first"').routes == {"A": ("1", "3"), "B": ("2", "1")}


def test_clean_groups_are_proposed_as_types(folder):
    text = listing("Lathe 1|Lathe 2")
    plant = folder.read(text, toml=folder.refusal(text).rpartition("plant.toml: ")[2])
    assert (plant.routes["A"], plant.loads["A", "Lathe"], plant.capacity.owned("Lathe")) == (("Lathe", "Saw"), 4, 2)
    assert "machine_types" not in folder.refusal(text + "C,1,Lathe 1,1\n")


@pytest.mark.parametrize(
    ("header", "usual", "other"), [("PLNAL", "01", "02"), ("AltMethod", "", "B"), ("RouteId", "R1", "R2")]
)
def test_several_routings_of_a_part(folder, header, usual, other):
    rows = [f"A,{other},1,Laser,6", f"A,{usual},1,Saw,2", f"A,{usual},2,Mill,2", f"B,{other},1,Saw,1"]
    text = "\n".join([f"part,{header},seq,machine,Duration (h)", *rows])
    assert f'"{header}" gives several routings for "A"' in folder.refusal(text)
    assert visits(folder.read(text, toml='alternatives = "first"')) == routes_of("A: Saw Mill; B: Saw")
    assert visits(folder.read(text, toml='alternatives = "all"')) == routes_of("A: Saw Mill Laser; B: Saw")


def test_all_routings_share_the_demand(folder):
    text = "part,PLNAL,machine,demand,Run (h)\nA,1,Saw,10,1\nA,2,Laser,10,3\n"
    assert folder.read(text, toml='alternatives = "all"').loads == {("A", "Saw"): 5, ("A", "Laser"): 15}


@pytest.mark.parametrize(
    "text", ["part,seq,machine\nA,1,Saw\nA,1,Laser\nA,2,Mill\n", "part,route\nA,Saw>Mill\nA,Laser>Mill\n"]
)
def test_repeated_operations_and_routes_all_count_unless_the_first_is_asked_for(folder, text):
    assert folder.read(text).machines == ("Laser", "Mill", "Saw")
    assert folder.read(text, toml='alternatives = "first"').routes == {"A": ("Saw", "Mill")}

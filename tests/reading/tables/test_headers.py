import pytest

from tests.reading.plants import PAIRS

ROWS = "P1,Lathe,20\nP1,Saw,10\nP2,Saw,10\nP2,Mill,20\n"


@pytest.mark.parametrize(
    "header",
    [
        "MATNR,ARBPL,VORNR",
        "ASSEMBLY_ITEM_ID,RESOURCE_ID,OPERATION_SEQ_NUM",
        "ASSEMBLY_ITEM_ID,DEPARTMENT_ID,OPERATION_SEQ_NUM",
        "Routing No.,Work Center No.,Operation No.",
        "Routing No.,No.,Operation No.",
        "ItemNumber,CostingOperationResourceId,OperationNumber",
        "PartNum,ResourceGrpID,OprSeq",
        "KIT,MCU,OPSQ",
        "bom_id,workcenter_id,sequence",
        "parent,workstation,sequence_id",
        "Item,Resource,Priority",
        "ProductID,LocationID,OperationSequence",
        " PART # , Machine (type) ,Op",
        "Pieza,Máquina,Order",
        "Job,Operation,Step",
    ],
)
def test_common_and_erp_headers(folder, header):
    plant = folder.read(f"{header}\n{ROWS}")
    assert plant.routes == {"P1": ("Saw", "Lathe"), "P2": ("Saw", "Mill")}


def test_bare_ids_are_not_taken_for_a_matrix(folder):
    plant = folder.read("ProductID,OperationSequence,LocationID\n747,1,10\n748,1,20\n749,1,10\n750,1,10\n750,2,30\n")
    assert plant.machines == ("10", "20", "30")


def test_the_columns_taken_are_said(folder):
    [tables] = folder.tables(
        "Item,Part Desc.,Part No.,Machine name,Machine ID,Location\n1,Shaft,P1,Big saw,S1,Hall 2\n"
    )
    assert tables.notes == ('routings.csv: one row per operation. Columns: part = "Part No.", machine = "Machine ID".',)


@pytest.mark.parametrize("pair", ["Machine,Work Center", "RESOURCE_ID,DEPARTMENT_ID", "Work Center,Machine Name"])
def test_two_possible_machine_columns_are_asked_about(folder, pair):
    text, (first, second) = f"Part,{pair}\nP1,Saw,WC1\nP2,Mill,WC2\n", pair.split(",")
    assert f'"{first}" and "{second}" could each be the machine. Say which with --machine-column' in folder.refusal(
        text
    )
    assert folder.read(text, toml=f'columns.machine = "{second.lower()}"').machines == ("WC1", "WC2")


def test_a_copy_or_an_empty_column_leaves_no_doubt(folder):
    assert folder.read("part,machine,resource,work center\nP1,Saw,Saw,\nP2,Mill,Mill,\n").machines == ("Mill", "Saw")


def test_a_part_name_does_not_silently_outrank_an_item_number(folder):
    assert "could each be the part" in folder.refusal("Item No,Part name,machine\n1,Shaft,Saw\n2,Shaft,Mill\n")


def test_unknown_headers_are_listed_and_can_be_named(folder):
    text = f"Report\nThing,Tool,Nr\n{ROWS}"
    assert folder.refusal(text).count('recognised among "Thing", "Tool" and "Nr"') == 2
    assert folder.read(text, toml='columns = { part = "Thing", machine = "Tool" }').pairs == PAIRS
    assert 'Did you mean "Tool"?' in folder.refusal(text, toml='columns = { part = "Thing", machine = "Tol" }')


def test_a_recognised_column_can_be_ignored(folder):
    text = "part,machine,plant\nP1,Saw,A\nP2,Saw,B\n"
    assert folder.read(text, toml='columns.plant = ""').parts == ("P1", "P2")

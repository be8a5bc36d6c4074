from cellform.reading import read_plant
from flows.cli import main


def test_the_examples_are_written_and_pass_their_checks(tmp_path):
    assert main(["example", str(tmp_path)]) == main(["example", str(tmp_path)]) == main(["check", str(tmp_path)]) == 0
    paper, shop = read_plant(tmp_path / "paper"), read_plant(tmp_path / "machine-shop")
    assert (len(paper.machines), len(paper.parts), len(paper.pairs)) == (8, 12, 37)
    assert (len(shop.setup_costs), len(shop.routes), len(shop.demand), len(shop.current_layout)) == (26, 200, 200, 5)
    assert (len(shop.lot_sizes), len(shop.descriptions), len(shop.loads)) == (200, 200, len(shop.pairs))
    assert sum(map(shop.capacity.has, shop.machines)) == sum(map(shop.capacity.owned, shop.machines)) == 38


def test_an_edited_file_is_never_overwritten(tmp_path, capsys):
    edited = tmp_path / "paper" / "plant.toml"
    edited.parent.mkdir()
    edited.write_text("mine")
    assert main(["example", str(tmp_path)]) == 2
    assert f"{edited} exists" in capsys.readouterr().err
    assert (edited.read_text(), (tmp_path / "machine-shop").exists()) == ("mine", False)

"""A floor plan from the run to the drawing, the edited sheet and the next night."""

import json

import ezdxf
import openpyxl

from cellform import read_plant
from flows.cli import main
from tests.floor.halls import write_hall
from tests.flows import harness
from tests.flows.harness import eventually, flow_runs, rows, task_runs


def test_a_plan_is_drawn_edited_adopted_and_kept(run, out, tmp_path, capsys):
    plant = write_hall(tmp_path / "hall")
    assert run(plant)[0] == 0
    [row] = rows(out)
    assert (row["verdict"], row["distance"], row["today_distance"], row["machines_moved"]) == ("build", 80, 160, 2)
    assert eventually(lambda: task_runs("hall · floor plan A", "COMPLETED"))
    assert "data:image/png" in harness.artifacts(flow_runs("hall", "COMPLETED")[0])["floor"]
    assert "Without cells, moving 2 machines" in (out / "report.html").read_text("utf-8")
    drawing = ezdxf.readfile(out / "floor-hall.dxf")
    moved = sorted(min(it.get_points("xy")) for it in drawing.modelspace().query("LWPOLYLINE[layer=='MOVED']"))
    assert moved == [(2, 0), (4, 0)] and not drawing.audit().has_errors
    assert "from the cache" in run(plant)[1] and rows(out)[0]["positions"] == row["positions"]

    book = openpyxl.load_workbook(out / "alternatives.xlsx")
    x_of = {line[1].value: line[3] for line in book["Floor plan"].iter_rows(min_row=2)}
    x_of["Lathe"].value, x_of["Mill"].value = 7, 4.5
    book.save(tmp_path / "edited.xlsx")
    assert main(["evaluate", str(plant), str(tmp_path / "edited.xlsx"), "--json"]) == 0
    score = json.loads(capsys.readouterr().out)
    assert (score["distance"], score["project_cost"], score["flaws"][0]) == (90, 40, "Drill overlaps Mill.")

    assert main(["adopt", str(out)]) == 0
    assert [(row.name, row.spot.x) for row in read_plant(plant).positions] == [
        ("Drill", 3),
        ("Lathe", 5),
        ("Mill", 7),
        ("Saw", 1),
    ]
    assert run(plant, "--max-moves", 0)[0] == 0
    assert [rows(out)[0][key] for key in ("verdict", "distance", "today_distance")] == ["keep today", 80, 80]

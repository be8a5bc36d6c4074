"""Work is not repeated, and results do not flicker."""

from tasks import events
from tests.flows import harness
from tests.flows.harness import eventually, hard_plant, rows, small_plant
from tests.queueing.shops import write_routings

CACHED = "from the cache"


def layouts(out):
    return [row["layout"] for row in rows(out)]


def test_the_cache_follows_content_and_settings(run, out, tmp_path):
    plant = small_plant(tmp_path / "steady")
    assert CACHED not in run(plant)[1]
    first = layouts(out)

    header, *lines = (plant / "routings.csv").read_text().splitlines()
    (plant / "routings.csv").write_text("\n".join([header, *reversed(lines)]))
    assert CACHED in run(plant, "--time-limit", 999, "--keep-runs", 1)[1]  # it is proven, so more time adds nothing
    assert len(list((out / "runs").iterdir())) == 1
    assert CACHED not in run(plant, "--refresh")[1]
    assert layouts(out) == first
    assert not harness.events(events.RECOMMENDATION_CHANGED, "steady")

    assert CACHED not in run(plant, "--cells", 3)[1]
    assert len(layouts(out)[0]) == 3
    assert CACHED not in run(plant, "--shared-machine", first[0][0]["machines"][0])[1]
    assert eventually(lambda: harness.events(events.RECOMMENDATION_CHANGED, "steady"))[0]["payload"]["message"]


def test_a_changed_plant_keeps_its_cell_numbers(run, out, tmp_path):
    plant = small_plant(tmp_path / "growing")
    blocks = [f"P{part},M{machine}" for part in range(6) for machine in range(6) if part // 3 == machine // 3]
    (plant / "routings.csv").write_text("\n".join(["part,machine", *blocks]))
    run(plant)
    before = {cell["cell"]: cell["machines"] for cell in layouts(out)[0]}
    number = max(before)

    # A new part and machine that sort first, and belong in the last cell.
    added = [f"A part,{machine}" for machine in ["A machine", *before[number]]]
    added += [f"{part},A machine" for part in layouts(out)[0][-1]["parts"]]
    (plant / "routings.csv").write_text("\n".join(["part,machine", *blocks, *added]))

    assert CACHED not in run(plant)[1]
    assert {c["cell"]: c["machines"] for c in layouts(out)[0]} == before | {number: ["A machine", *before[number]]}


def test_an_unproven_result_is_improved_only_with_more_time(run, out, tmp_path):
    plant = [hard_plant(tmp_path / "open"), "--copies", "1:2", "--method", "strict", "--lambda1", 0, "--lambda2", 0]
    run(*plant, "--time-limit", 0.5)
    [before] = rows(out)
    assert before["status"] == "feasible"

    assert CACHED in run(*plant, "--time-limit", 0.5)[1]
    assert CACHED not in run(*plant, "--time-limit", 1)[1]
    [after] = rows(out)
    assert after["exceptional_elements"] <= before["exceptional_elements"] and after["bound"] >= before["bound"]


def test_an_overload_is_announced_once_and_a_new_forecast_needs_no_new_search(run, out, tmp_path):
    def night(demand, forecast):
        settings = "current_layout = 'layout.csv'\nforecast = 'forecast.csv'\n[sweep]\nmax_moves = 0\ncopies = '1:2'"
        plant = write_routings(tmp_path / "busy", demand, settings)
        (plant / "forecast.csv").write_text(f"part,2030\nb,{forecast}")
        code, printed = run(plant)
        assert code == 0
        return printed

    assert "It holds in every case" in " ".join(night(1000, 1000).split())
    printed = night(1000, 1200)
    assert CACHED in printed and "The forecast overloads it in 2030" in " ".join(printed.split())
    assert rows(out)[0]["today_overloads"] == []
    night(1200, 1000)
    first = rows(out)[0]["run_id"]
    night(1210, 1000)
    night(1400, 1000)
    eventually(lambda: len(harness.events(events.STATION_OVERLOADED, "busy")) > 1)
    told = {
        event["payload"]["run_id"]: event["payload"]["message"]
        for event in harness.events(events.STATION_OVERLOADED, "busy")
    }
    assert told.keys() == {first, rows(out)[0]["run_id"]} and "Lathe in North (88%)" in told[first]

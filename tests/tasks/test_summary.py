from cellform.planning import advise
from cellform.results.tables import alternatives_table
from tasks import artifacts
from tasks.records import Failure, PlantResult
from tasks.summary import summarise
from tests.planning.loaded_shop import CELLS, lathe_shop, outcome_with


def test_the_summary_and_the_plants_artifact_lead_with_the_same_verdict(monkeypatch):
    shown = {}
    monkeypatch.setattr(artifacts, "create_markdown_artifact", lambda text, key, _: shown.update({key: text}))
    outcome = outcome_with(lathe_shop(), CELLS)
    result = PlantResult("shop", alternatives_table("run", outcome), outcome=outcome, advice=advise(outcome))
    summarise.fn("2 plants", [result, PlantResult.failed("run", "lost", Failure("No file."))], None)
    artifacts.show_result(result, [])
    assert (
        "| shop | solved | build | A | 80% | 300 | 500 | 700 | Build layout A. 1 scenario" in shown["cellform-summary"]
    )
    assert "| lost | FAILED |  |  |  |  |  |  | No file. |" in shown["cellform-summary"]
    assert shown["shop-alternatives"].startswith("**Build layout A.**\n\n- **Cost:** It costs 300, pays back")
    assert "- Grinding (2 parts, 40% of the work): Lathe (82% busy), Grinder (80% busy)" in shown["shop-alternatives"]

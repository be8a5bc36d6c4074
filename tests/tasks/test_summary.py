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
        "| lost | FAILED |  |  |  |  |  |  |\n| shop | solved | build | A | 80% | 300 | 500 | 700 |"
        in shown["cellform-summary"]
    )
    assert "- lost: No file.\n- shop: Build layout A. 1 scenario" in shown["cellform-summary"]
    assert max(line.count(" | ") + 1 for text in shown.values() for line in text.splitlines()) <= 10
    assert shown["shop-alternatives"].startswith("**Build layout A.**\n\n- **Cost:** It costs 300, pays back")
    assert "- Grinding (2 parts, 40% of the work): Lathe (82% busy), Grinder (80% busy)" in shown["shop-alternatives"]

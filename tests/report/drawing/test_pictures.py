import io
from concurrent.futures import ThreadPoolExecutor

from PIL import Image, ImageColor

from cellform.planning import evaluate
from cellform.report import front_picture, matrix_picture
from cellform.report.drawing import sketch
from cellform.report.drawing.pictures import GOLD, GREEN, RED
from tests.planning.shop import SPLIT, TODAY, TWO_SAWS, hostile_outcome, outcome_of, random_layout, random_plant, shop


def pixels(png, colour):
    counts = {rgb: count for count, rgb in Image.open(io.BytesIO(png)).getcolors(1 << 24)}
    return counts.get(ImageColor.getrgb(colour), 0)


def test_the_chart_marks_the_recommendation_and_today_where_there_are_any():
    outcomes = [outcome_of(shop(current_layout=TODAY), SPLIT), outcome_of(shop(), SPLIT), outcome_of(shop(), None)]
    marked = [(pixels(png, GREEN) > 0, pixels(png, GOLD) > 0) for png in map(front_picture, outcomes)]
    assert marked == [(True, True), (True, False), (False, False)]


def test_the_matrix_shows_more_crosses_for_more_exceptional_elements():
    none, two, five = (pixels(matrix_picture(shop(), evaluate(shop(), x)), RED) for x in (TWO_SAWS, SPLIT, TODAY))
    assert none < two < five


def test_a_large_plants_matrix_fits_in_an_artifact():
    plant = random_plant(0, 60, 1000)
    assert len(matrix_picture(plant, evaluate(plant, random_layout(plant, 0, 8)))) < 150_000


def test_threads_draw_the_same_picture_of_any_names():
    outcome = hostile_outcome()
    with ThreadPoolExecutor(4) as pool:
        pictures = set(pool.map(matrix_picture, [outcome.plant] * 4, [outcome.alternatives[0].result.design] * 4))
    assert len(pictures) == 1


def test_without_any_font_installed_names_stay_distinct(monkeypatch):
    monkeypatch.setattr(sketch, "FONT_FILES", ())
    lettering = sketch.Lettering(12)
    assert [lettering.choose(name)[0] for name in ("$x$ <b>", "旋 1", "盤 1")] == ["$x$ <b>", "[65CB] 1", "[76E4] 1"]

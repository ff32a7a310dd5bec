from datetime import date

from curvecast.report.drawing.charts import band, figure, level, line, styled
from curvecast.report.drawing.still import still

DAYS = [date(2022, 3, n) for n in (1, 2, 3, 4, 5)]


def test_marks_fall_where_the_axes_say():
    nan = float("nan")
    picture = still(figure([line("a", DAYS, [0, 50, nan, 100, 20]), level("beds", 60)]))
    heights = {label: round(10 * place) for label, place in picture.y_ticks}
    curve, rule = (shape.path for shape in picture.shapes)
    assert curve == f"M15 {heights['0']} 258 500M742 {heights['100']} 985 {heights['20']}"
    assert rule == f"M0 {heights['60']}H1000"
    assert ("3 Mar", 50) in picture.x_ticks


def test_flat_and_single_values_can_be_drawn_and_other_charts_are_declined():
    assert still(figure([band("a", DAYS[:1], [0], [0])])).shapes
    assert still(figure([line("a", [1, 2], [3, 3])], zero=False, log=True)).shapes
    assert still(styled({"mark": "geoshape"}, "A map")) is None


def test_a_logarithmic_axis_drops_only_the_labels_that_collide():
    spec = figure([line("a", [1, 2], [0, 5000])], log=True)
    assert spec["layer"][0]["encoding"]["y"]["axis"]["labelOverlap"] == "greedy"

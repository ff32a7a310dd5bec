"""The look that every chart shares."""

from curvecast.report.page import Spec

# Okabe and Ito's palette, whose colours stay apart under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
INK, GREY, FAINT = "#1f2933", "#6b7785", "#e4e8ec"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, GREY)

#: For lines among which grey marks the baseline.
NOT_GREY = PALETTE[:-1]
#: Lines differ by their dashes too, so that they can be told apart in black and white.
DASHES = ((100, 0), (7, 3), (2, 2), (9, 3, 2, 3), (4, 4), (12, 3))

CHINESE_FONTS = (
    "Noto Sans CJK SC",
    "PingFang SC",
    "Microsoft YaHei",
    "Source Han Sans SC",
    "WenQuanYi Micro Hei",
)
FONT = ", ".join(("Helvetica Neue", "Arial", "Liberation Sans", *CHINESE_FONTS, "sans-serif"))

_LABELS = {"labelColor": "#44505c", "labelFontSize": 12, "titleColor": "#44505c", "titleFontSize": 12}
CONFIG: Spec = {
    "font": FONT,
    "background": "white",
    "view": {"stroke": None},
    "axis": {
        **_LABELS,
        "titleFontWeight": "normal",
        "gridColor": FAINT,
        "domainColor": "#b8c0c8",
        "tickColor": "#b8c0c8",
        "labelOverlap": True,
        "labelSeparation": 8,
    },
    "axisX": {"grid": False, "labelAngle": 0},
    "axisY": {"domain": False, "ticks": False, "labelPadding": 6, "tickCount": 6},
    "legend": {**_LABELS, "orient": "top", "labelLimit": 300, "columnPadding": 18, "labelOffset": 9},
    "range": {"category": list(PALETTE)},
}

"""What a report calls a model, a place and a measure. Files keep the names that programs use."""

from functools import cache

from curvecast.core.notes import Note
from curvecast.core.regions import in_region
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import Text, current_language
from curvecast.data.places.names import province_names

_MODELS = {
    "ensemble": "集成模型",
    "pooled": "联合学习模型",
    "renewal": "更新方程模型",
    "trend": "趋势模型",
    "flat": "不变基线",
    "steady": "平稳模型",
    "variant": "变异株占比模型",
    "depletion": "易感者耗竭模型",
    "logistic": "Logistic 曲线",
    "boltzmann": "Boltzmann 曲线",
    "gompertz": "Gompertz 曲线",
    "richards": "Richards 曲线",
    "gaussian": "高斯曲线",
    "growth-rate": "增长率模型",
    "arima": "ARIMA 模型",
    "sir": "SIR 模型",
    "seir": "SEIR 模型",
    "siqr": "SIQR 模型",
    "seir-arima": "SEIR-ARIMA 组合模型",
    "logistic-seir": "Logistic-SEIR 模型",
}
_MEASURES = {
    "value": "数值",
    "cases": "病例数",
    "new cases": "新增病例数",
    "confirmed": "确诊病例数",
    "new confirmed": "新增确诊病例数",
    "infections": "感染者数",
    "new infections": "新增感染者数",
    "active": "现有病例数",
    "deaths": "死亡数",
    "new deaths": "新增死亡数",
    "recovered": "治愈数",
    "admissions": "入院人数",
    "new admissions": "新增入院人数",
    "flu admissions": "流感入院人数",
}
_WHOLE_COUNTRY = {"China": "中国", "Mainland China": "中国大陆"}


def model_name(model: str) -> str:
    return _MODELS.get(model, model) if _is_chinese() else model


def measure_name(target: str) -> str:
    """Return the user's own header, in the report's words if it is a common one, or a name if it has none."""
    from curvecast.data.layout.measures import UNNAMED  # It brings pandas, which --help does without.

    if target == UNNAMED:
        return tr("case counts")
    spaced = target.replace("_", " ")
    if spaced.lower() not in _MEASURES:
        return target
    return _MEASURES[spaced.lower()] if _is_chinese() else spaced


def place_name(region: str) -> str:
    """Return a region's name.

    In Chinese, China's provinces go by their Chinese names. Other names are kept, because they can mean too
    many things to guess.
    """
    return _provinces().get(region.casefold(), region) if _is_chinese() else region


def with_place(note: Note) -> Text:
    """Return the note's text, led by the name of its region where it has one."""
    return in_region(note.text, note.region and place_name(note.region))


def _is_chinese() -> bool:
    return current_language() == "zh"


@cache
def _provinces() -> dict[str, str]:
    known = {name: names[1] for names in province_names().values() for name in names if name.isascii()}
    known |= {f"{name} province": chinese for name, chinese in known.items()}
    return {name.casefold(): chinese for name, chinese in (known | _WHOLE_COUNTRY).items()}

"""Words for what is counted, and for the kind of number that it is."""

import re
from functools import lru_cache
from typing import Literal

from curvecast.core.choices import Kind
from curvecast.data.vocabulary.matching import Words, plain

Role = Literal[
    "deaths",
    "recovered",
    "admissions",
    "asymptomatic",
    "suspected",
    "tests",
    "vaccinations",
    "active",
    "cases",
]


#: The words for each role, in order of precedence: "confirmed deaths" are deaths.
ROLES: dict[Role, Words] = {
    "deaths": Words(
        r"deaths? dead died deceased fatal\w* mortality \w*todesf\w+ tote \w*storben\w* deces "
        r"dc mort[eis]?s? "
        r"muert\w+ fallec\w+ defunciones def deceduti decessi obitos? overleden zgony смерт\w* умер\w*",
        "死亡 病死 病亡 死者 사망",
    ),
    "recovered": Words(
        r"recover\w* cured discharg\w+ released healed genesen\w* gueris\w* recuperad\w+ curados guariti "
        r"dimessi выздоров\w*",
        "治愈 治癒 出院 康复 康復 解除 退院 回復 완치",
    ),
    "admissions": Words(
        r"admissions? admitted hospitali[sz]\w+ hosp hospital icu rea inpatients? ingresos "
        r"ricoverati internac\w+",
        "住院 入院 在院 重症 입원",
    ),
    "asymptomatic": Words(r"asymptomatic asintomatic\w+", "无症状 無症狀 無症状"),
    "suspected": Words(r"suspect\w* probable sospech\w+ contacts?", "疑似 密切接触 密接"),
    "tests": Words(
        r"tests? tested testing specimens? spec samples? negatives? not_detected tamponi pruebas",
        "检测 檢測 検査 검사",
    ),
    "vaccinations": Words(r"vaccin\w+ doses? boosters? \w*impf\w+ vacun\w+", "接种 接種 疫苗"),
    "active": Words(
        r"active prevalence existing aktive?n? actifs activos ativos attualmente "
        r"current(?:ly)?(?!_(?:week|month|mmwr|year|season))",
        "现有 現有 现存 現存",
    ),
    "cases": Words(
        r"confirmed cases? infect(?!or)\w+ inf positives? incidence ili ilitotal illness\w* "
        r"notifications? detections? detected patients? "
        r"\w*falle \w*faelle (?:anzahl)?fall \w*fallzahl\w* \w*infekti\w+ "
        r"infizierte cas casos? casi confirm\w+ "
        r"contagi\w+ positi[vf]\w+ gevallen przypadk\w+ vaka kasus случа\w* заболе\w* заражен\w*",
        "确诊 確診 感染 病例 发病 發病 阳性 陽性 患者 個案 个案 確定 報告数 확진",
    ),
}
NEW = Words(
    r"(?:current|this)_(?:week|month) "
    r"new daily per_(?:day|week) weekly monthly incident inc increase change neue?\w* taglich\w* "
    r"nouveaux? nouvelles? quotidiens? nuev[oa]s diari[oa]s nuovi nov[oa]s nieuwe? новы\w*",
    "新增 新规 新規 新发 当日 當日 每日 单日 單日 本日 日增 신규",
)
CUMULATIVE = Words(
    r"cum cumul\w* accumul\w+ kumul\w+ acumul\w+ running_total to_date so_far ytd",
    "累计 累計 累积 累積 누적",
)
STOCK = Words(
    r"in_hospital in_icu hospital_cases (?:hosp|icu)_patients inpatients? occup\w+ beds? census ricoverati "
    r"hospitali[sz]ed_patients patients_hospitali[sz]ed under_treatment in_isolation "
    r"\w*betten \w*beleg\w+ camas ocupa\w+ lits leitos posti_letto",
    "在院 在治 入院中 療養中 床位 病床 병상",
)
INTENSIVE_CARE = Words(r"icu itu uci uti rea reanimation intensiv\w* ventilat\w+ intubated")
ADMITTED = Words(r"admissions? admitted ingresos inc incid\w* new hospitali[sz]ations", "入院(?!中) 新增")
SUSCEPTIBLE = Words(r"susceptibles?", "易感者?")
INFECTED = Words(r"infected infectious infectives?", "感染者?")
#: Words that often name a running total, though the numbers decide.
OFTEN_CUMULATIVE = Words(
    r"total\w* tot confirmed recovered cured discharged gesamt\w* insgesamt confirm[ea]\w*s всего",
    "确诊 確診 治愈 治癒 总 總 合计 合計",
)
AMOUNT = Words(
    r"values? counts? n y num numbers? no of amount obs observations? observed reported people persons "
    r"anzahl wert nombre nb de valeur valor numero cantidad valore aantal",
    "数量 數量 人数 人數 例数 数值 數值 件数 数 數 值 例 人",
)
TOTAL = Words(
    r"totals? totale[sn]? totaal subtotal grand(?!$) sum summe suma somme all overall world worldwide global "
    r"national bundesweit combined nationwide countrywide statewide citywide "
    r"gesamt\w* insgesamt alle ensemble tous todos ambos toplam "
    r"razem итого всего",
    "全[国國市省县縣区區球部体體] [总總合小共][计計] [总總][数數和] 汇总 ^[计計]$ 합계 전국 전체",
)
#: Words that may accompany one of `TOTAL`, as in "all ages" and "both sexes".
GROUPS = Words(r"ages? sex(?:es)? groups? regions? areas? countries states cases of the general")
_LOAD = r"concentration conc copies viral_load viruslast gc_(?:l|ml) carga_viral"
#: How much of a pathogen there is, as in wastewater.
LOAD = Words(_LOAD, "浓度 濃度 载量")
#: What may not be added over time, places or groups.
RATE = Words(
    r"rates? ratio percent\w* perc pct % share prop proportion fraction index(?!_cases?) avg average "
    r"mean median smoothed rolling \d+_(?:day|d)_ma ma\d+ positivity density cfr wili "
    r"(?:per|pro|por|pour)_(?:\d+k?|capita|cent|hundred|thousand|million|mille|sentinel) 100_?k 100_?000 "
    r"inc_100k? tx_(?:inc|pos)\w* \w*inzidenz\w* anteil prozent taux tasa taxa tasso porcentaje pourcentage "
    + _LOAD,
    "率 占比 比例 百分比 構成比 构成比 指数 平均 均值 十万 十萬 10万 百万 定点当 定当 浓度 濃度 载量 "
    r"[율률]\b",
)
#: What counts are divided by, or set beside.
BACKGROUND = Words(
    r"total_(?:patients|visits|consultations) providers? denominator temp\w* rain\w* precip\w* humid\w* "
    r"threshold baseline (?:last|previous|prior)_(?:year|season)",
    "同期 上期 阈值 基线 就诊总 门急诊 气温 降水 湿度",
)
#: Things that health services count, which no place is named for.
ACTIVITY = Words(
    r"consultations? visits? attendances? referrals? calls? outpatients? prescriptions? absences? absent "
    r"outbreaks? alerts? samples? births? bites? injuries passages actes consultas atendimentos",
    "门诊 急诊 就诊 缺勤 缺课",
)
#: All that a column of yes-or-no codes holds.
FLAGS = frozenset({"", *(code + point for code in ("0", "1", "-1", "-9") for point in ("", ".0"))})
NOT_A_COUNT = Words(
    r"rates? ratio per(?!_(?:day|week|month)) percent\w* pct % share proportion index avg "
    r"average mean median "
    r"smoothed rolling ma expected excess density rt cfr lower upper 100_?k 100_?000 \w*inzidenz taux tasa "
    r"taxa tasso (?:last|past)_\d+_days",
    "率 比 指数 平均 均值 十万 10万 百万",
)
#: What is worked out from other columns, often with hindsight, as a centred mean is.
DERIVED = Words(
    r"avg average mean median smoothed rolling ma ma\d+ expected excess estimated? est nowcast\w* "
    r"forecast\w* predict\w+ fitted rt cfr lower upper (?:last|past)_\d+_days",
    "平均 均值 估计 预测",
)


@lru_cache(maxsize=2**12)
def role_of(name: str) -> Role | None:
    """Return what a header, label or file name says is being counted."""
    subject = re.sub(
        r"\bby \w+ date\b|\btest(?:s|ed)? positive\w*|\bpositive (?:test|specimen)s?|检测阳性",
        " cases ",
        plain(name),
    )
    return next((role for role, words in ROLES.items() if words.within(subject)), None)


@lru_cache(maxsize=2**12)
def kind_of(name: str) -> Kind | None:
    """Return the kind of count that `name` states outright."""
    if CUMULATIVE.within(name):
        return "cumulative"
    arrivals = ADMITTED.within(name) or re.search(r"\b(?:neu|nuov|nuev|nouv)", plain(name))
    if STOCK.within(name) and not arrivals:
        return "active"
    if NEW.within(re.sub(r"\bnew (?:york|zealand|jersey|mexico|south|hampshire|delhi)", "", plain(name))):
        return "new"
    return "active" if ROLES["active"].within(name) else None


@lru_cache(maxsize=2**12)
def qualifiers(name: str) -> str:
    """Return what `name` says beyond its role and kind: "imported" in "new imported cases"."""
    for words in (CUMULATIVE, NEW, *ROLES.values(), OFTEN_CUMULATIVE, AMOUNT):
        name = words.without(name)
    return name


def is_total(label: str) -> bool:
    """Return whether a label says no more than "total" or "all ages"."""
    label = re.sub(r"[(（].*[)）]", "", label)
    return bool(TOTAL.within(label)) and not GROUPS.without(TOTAL.without(label))


def names_counts(name: str) -> bool:
    """Return whether `name` is a plain word for counts, such as "new cases" or "value"."""
    return bool(role_of(name) or AMOUNT.are(name)) and not qualifiers(name)

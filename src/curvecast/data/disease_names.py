"""Words that name a disease or pathogen, so that two of them are never taken for parts of one count."""

from functools import lru_cache

from curvecast.data.vocabulary import Words, qualifiers, role_of

#: Each disease's names in scripts with spaces, and in those without. A name that contains another disease's
#: must come before it.
_NAMES = {
    "avian influenza": (r"(?:avian|bird)_(?:flu|influenza) h[579]n\d", "禽流感 新亚型流感 鳥インフルエンザ"),
    "haemophilus": (r"ha?emophilus(?:_influenzae?)?", "流感嗜血杆菌 インフルエンザ菌"),
    "parainfluenza": (r"para_influenza", "副流感"),
    "influenza-like illness": (r"ili (?:influenza|flu)_like_illness", "流感样病例"),
    "influenza": (r"flu influenza gripp?e h[13]n[12]\w*", "流感 流行性感冒 インフルエンザ 인플루엔자"),
    "sari": (r"sari srag irag", "严重急性呼吸道感染"),
    "covid": (
        r"covid(?:_19)? sars_cov_2 2019_ncov coronavirus",
        "新冠(?:肺炎)? 新型冠[状狀]病毒(?:感染|肺炎)? 新型コロナ 코로나",
    ),
    "rsv": (r"rsv vrs vsr respiratory_syncytial_virus", "呼吸道合胞病毒 rsウイルス"),
    "dengue": (r"dengue(?:_fever)? denv", "登革[热熱]? デング熱 뎅기열"),
    "malaria": (r"malaria paludisme? paludismo", "疟疾 瘧疾 マラリア 말라리아"),
    "cholera": (r"cholera colera", "霍[乱亂] コレラ 콜레라"),
    "rubella": (r"rubella german_measles rubeol[ae] roteln", "[风風]疹 風しん 풍진"),
    "measles": (r"measles masern rougeole saramp\w+ morbillo", "麻疹 麻しん 홍역"),
    "mumps": (r"mumps oreillons paperas caxumba", "(?:流行性)?(?:腮|耳下)腺炎 유행성이하선염"),
    "chickenpox": (r"chicken_pox varicel\w+ windpocken", "水痘 수두"),
    "pertussis": (r"pertussis whooping_cough keuchhusten coqueluche tos_ferina", "百日咳 백일해"),
    "tuberculosis": (r"tuberculos[ei]s? tuberkulose tb", "肺?[结結]核病? 결핵"),
    "hand, foot and mouth": (r"hfmd hand_foot(?:_and)?(?:_mouth)?(?:_disease)?", "手足口病? 수족구병?"),
    "scarlet fever": (r"scarlet_fever scharlach", "猩[红紅][热熱] 성홍열"),
    "mpox": (r"mpox monkeypox", "猴痘 エムポックス 엠폭스"),
    "syphilis": (r"syphilis sifilis", "梅毒 매독"),
    "gonorrhoea": (r"gonorrh\w+", "淋病 임질"),
    "brucellosis": (r"brucell\w+", "布病 布鲁氏?菌病"),
    "rabies": (r"rabies tollwut", "狂犬病 공수병"),
    "plague": (r"plague", "鼠疫"),
    "sars": (r"sars(?!_cov)", "传染性非典型肺炎 非典(?!型)"),
    "aids": (r"aids", "艾滋病(?!病?毒)"),
    "poliomyelitis": (r"polio(?:myelitis)?", "脊髓灰质炎 脊灰"),
    "haemorrhagic fever with renal syndrome": (
        r"hfrs (?:epidemic_ha?emorrhagic_fever|ha?emorrhagic_fever_with_renal_syndrome)",
        "(?:流行性|肾综合征)出血热",
    ),
    "japanese encephalitis": (r"japanese_encephalitis", "(?:流行性)?乙型脑炎 乙脑"),
    "anthrax": (r"anthrax", "炭疽"),
    "dysentery": (r"dysentery", "(?:细菌性和阿米巴性)?痢疾"),
    "typhus": (r"typhus", "(?:流行性和地方性)?斑疹伤寒"),
    "typhoid and paratyphoid": (r"(?:typhoid_and_)?(?:para)?typhoid(?:_fever)?", "(?:伤寒[和及与]?)?副?伤寒"),
    "meningococcal meningitis": (r"meningococcal_(?:meningitis|disease)", "流行性脑脊髓膜炎 流脑"),
    "diphtheria": (r"diphtheri\w+", "白喉"),
    "neonatal tetanus": (r"neonatal_tetanus", "新生儿破伤风"),
    "leptospirosis": (r"leptospir\w+", "钩端螺旋体病 钩体病"),
    "schistosomiasis": (r"schistosomiasis", "血吸虫病"),
    "acute haemorrhagic conjunctivitis": (r"acute_ha?emorrhagic_conjunctivitis", "急性出血性结膜炎"),
    "leprosy": (r"leprosy", "麻风病?"),
    "kala-azar": (r"kala_azar visceral_leishmaniasis", "黑热病"),
    "echinococcosis": (r"echinococcosis hydatid_disease", "包虫病"),
    "filariasis": (r"filariasis", "丝虫病"),
    "infectious diarrhoea": (r"(?:other_)?infectious_diarrho?ea", "(?:其[他它])?感染性腹泻病?"),
    "chikungunya": (r"chikungunya(?:_fever)?", "基孔肯[雅亚]热?"),
    "severe fever with thrombocytopenia": (r"sfts", "发热伴血小板减少综合征"),
    "viral hepatitis": (r"viral_hepatitis(?!_[a-e]\b)", "(?<!型)病毒性肝炎"),
    **{
        f"hepatitis {kind}": (
            rf"hep(?:atitis)?_{kind}",
            f"{stem}型?(?:病毒性)?肝炎? {kind}型肝炎 {kind}형간염",
        )
        for kind, stem in zip("abcde", "甲乙丙丁戊", strict=True)
    },
}
_OTHERS = (
    r"afp ajs awd botulism campylobact\w+ chlamydia corona\w* covid\w* cryptosporid\w+ diarrh\w+ ebola fever "
    r"fiebre febre \w*fieber giardia\w* hiv hmpv lassa legionel\w+ leishmani\w+ listeri\w+ lyme mening\w+ "
    r"\w+virus pneumo\w+ falciparum vivax omicron polio\w* salmonell\w+ sars\w* shigell\w+ tetanus zika "
    r"\w{4,}(?:osis|iasis|itis)",
    "感冒 肺炎 肝炎 傷寒 腹泻 腹瀉 出血热 脑炎 腦炎 艾滋 病毒 ウイルス 胃腸炎 감염증 티푸스",
)
DISEASE = Words(*map(" ".join, zip(*_NAMES.values(), _OTHERS, strict=True)))
#: The headings of a column that says which disease a row is about.
DISEASE_COLUMN = Words(
    r"(?:diseases?|pathogens?)(?:_name)? virus(?:es)? conditions? organisms? syndromes? krankheit erreger "
    r"maladie enfermedad evento doenca agravo malattia",
    "(?:病[种種]|疾病)(?:名[称稱])? 病名 疾患 病原 질병명? 감염병명",
)
#: The headings of a column that may name a disease, or else only say how a case was confirmed.
DIAGNOSIS = Words(
    r"(?:final_|clinical_)?diagnos\w+ illness infection agent icd(?:_\d+)?(?:_code)?",
    "(?:临床)?诊断 传染病(?:名称)?",
)


@lru_cache(maxsize=2**12)
def disease_in(text: str) -> str:
    """Return the disease that `text` names, or "". A well-known one has the same name for all languages."""
    if not (word := DISEASE.within(text)):
        return ""
    return next((name for name in _NAMES if _words_for(name).within(text)), word)


def has_other_names(disease: str) -> bool:
    """Return whether `disease` is known under all its names, unlike a mere word such as "fever"."""
    return disease in _NAMES


def are_same_disease(text: str, other: str) -> bool:
    """Return whether the two texts name the same counts of one disease, as 流感 and "flu cases" do."""

    def meaning(name: str) -> tuple[str, str, str]:
        disease = disease_in(name)
        rest = _words_for(disease).without(name) if has_other_names(disease) else name
        return disease, qualifiers(rest), role_of(rest) or "cases"

    return meaning(text) == meaning(other)


def are_unrelated(text: str, other: str) -> bool:
    """Return whether the two texts are known to name different diseases."""
    diseases = {disease_in(text), disease_in(other)}
    return len(diseases) > 1 and all(map(has_other_names, diseases))


@lru_cache
def _words_for(disease: str) -> Words:
    return Words(*_NAMES[disease])

"""Invented counts in the layouts of real publishers. `|` stands for a line break."""

import pytest

from curvecast import CurvecastError

A, B = [5, 9, 4], [2, 1, 3]
ONE, TWO = {"all": A}, {"North": A, "South": B}

LAYOUTS = {
    "title, units and footnote": (
        "Weekly bulletin,|Source,Health office||date,cases|,(persons)|2022-03-04,5||2022-03-05,9|2022-03-06,4"
        "|Total,18|* provisional,",
        ONE,
    ),
    "numbers among the metadata": (
        "Year,2022|Rows,3|Exported,2022-04-01||date,cases|2022-03-04,5|2022-03-05,9|2022-03-06,4",
        ONE,
    ),
    "no header": ("2022-03-04,5|2022-03-05,9|2022-03-06,4", ONE),
    "unlabelled total": ("date,cases|2022-03-04,5|2022-03-05,9|2022-03-06,4|,18", ONE),
    "repeated header": ("date,cases|2022-03-04,5|date,cases|2022-03-05,9|2022-03-06,4", ONE),
    "newest first, with a repeat": ("date,cases|2022-03-06,4|2022-03-05,9|2022-03-05,9|2022-03-04,5", ONE),
    "row numbers": (",date,cases|0,2022-03-04,5|1,2022-03-05,9|2,2022-03-06,4", ONE),
    "spaces": ("date cases|2022-03-04   5|2022-03-05   9|2022-03-06   4", ONE),
    "humanitarian tags": ("date,cases|#date,#affected|2022-03-04,5|2022-03-05,9|2022-03-06,4", ONE),
    "a remark column": ("date,cases,status|2022-03-04,5,final|2022-03-05,9,final|2022-03-06,4,draft", ONE),
    "unknown language": ("päivä;tapaukset|4.3.2022;5|5.3.2022;9|6.3.2022;4", ONE),
    "German": (
        "Meldedatum;Todesfälle;Neue Fälle;Inzidenz|04.03.2022;0;5;1,5|05.03.2022;1;9;2|06.03.2022;0;4;2,1",
        ONE,
    ),
    "French": ("jour;décès;nouveaux cas|4 mars 2022;0;5|5 mars 2022;1;9|6 mars 2022;0;4", ONE),
    "Spanish": ("Fecha;Casos nuevos|4 de marzo de 2022;5|5 de marzo de 2022;9|6 de marzo de 2022;4", ONE),
    "Japanese": ("日付,新規陽性者数|令和4年3月4日(金),5|令和4年3月5日(土),9|令和4年3月6日(日),4", ONE),
    "year in the title": ("2022年3月疫情通报|日期,新增确诊（例）|3月4日,5例|3月5日,９|3月6日,4|合计,18", ONE),
    "year, month and day": ("年,月,日,新增病例|2022,3,4,5|,,5,9|,,6,4", ONE),
    "two-row header": (
        "日期,确诊,,死亡,|,新增,累计,新增,累计|2022-03-04,5,5,0,0|2022-03-05,9,14,1,1|2022-03-06,4,18,0,1",
        ONE,
    ),
    "regions over measures": (
        ",North,,South,|date,cases,deaths,cases,deaths|2022-03-04,5,0,2,0|2022-03-05,9,1,1,0|2022-03-06,4,0,3,1",
        TWO,
    ),
    "measures over regions": (
        "date,deaths,,cases,|,North,South,North,South|2022-03-04,0,0,5,2|2022-03-05,1,0,9,1|2022-03-06,0,1,4,3",
        TWO,
    ),
    "regions across": ("date,North,South,Total|2022-03-04,5,2,7|2022-03-05,9,1,10|2022-03-06,4,3,7", TWO),
    "codes across": ("date,01,02|2022-03-04,5,2|2022-03-05,9,1|2022-03-06,4,3", {"01": A, "02": B}),
    "dates across": ("area,3/4/22,3/5/22,3/6/22,Total|North,5,9,4,18|South,2,1,3,6|Total,7,10,7,24", TWO),
    "serials across": ("area,44624,44625,44626|North,5,9,4|South,2,1,3", TWO),
    "dates across, as R names them": (
        "area,X2022.03.04,X2022.03.05,X2022.03.06|North,5,9,4|South,2,1,3",
        TWO,
    ),
    "measures down, dates across": ("指标,20220304,20220305,20220306|新增死亡,0,1,0|新增确诊,5,9,4", ONE),
    "measures under dates": (
        "area,2022-03-04,,2022-03-05,,2022-03-06,|,cases,deaths,cases,deaths,cases,deaths"
        "|North,5,0,9,1,4,0|South,2,0,1,0,3,1",
        TWO,
    ),
    "merged region cells": (
        "region,date,cases|North,2022-03-04,5|,2022-03-05,9|,2022-03-06,4|South,2022-03-04,2|,2022-03-05,1"
        "|,2022-03-06,3",
        TWO,
    ),
    "merged date cells": (
        "date,region,cases|2022-03-04,North,5|,South,2|2022-03-05,North,9|,South,1|2022-03-06,North,4|,South,3",
        TWO,
    ),
    "line list": (
        "id,age,sex,report date|"
        + "|".join(f"{n},{20 + n},F,2022-03-0{d}" for n, d in enumerate("444445555555556666")),
        ONE,
    ),
    "line list with measurements": (
        "Nr,Alter,Gewicht,Datum|"
        + "|".join(f"{n},{20 + n},{60 + n},{d}.3.2022" for n, d in enumerate("444445555555556666")),
        ONE,
    ),
    "line list with outcomes": (
        "case_id,sex,date,days_in_hospital,died|"
        + "|".join(f"{n},F,2022-03-0{d},{n % 7},{n % 2}" for n, d in enumerate("444445555555556666")),
        ONE,
    ),
    "blocks side by side": ("date,cases,,date,cases|2022-03-04,5,,2022-03-06,4|2022-03-05,9,,,", ONE),
    "subgroups across": ("date,0-17,18-64,all ages|2022-03-04,4,1,5|2022-03-05,8,1,9|2022-03-06,1,3,4", ONE),
    "a total in an unknown word": (
        "date,North,South,Yhteensä|2022-03-04,5,2,7|2022-03-05,9,1,10|2022-03-06,4,3,7",
        TWO,
    ),
    "state codes across": ("date,ID,NO|2022-03-04,5,2|2022-03-05,9,1|2022-03-06,4,3", {"ID": A, "NO": B}),
    "bare line list": ("date|" + "|".join(f"2022-03-0{d}" for d in "444445555555556666"), ONE),
    "snapshots through the day": (
        "updateTime,confirmedCount|2022-03-04 20:00,5|2022-03-05 21:00,14|2022-03-05 "
        "08:00,6|2022-03-06 22:10,18",
        ONE,
    ),
}

#: Headers, and a row's template, for one row a region and date.
PUBLISHERS = {
    "our world in data": (
        "iso_code,continent,location,date,total_cases,new_cases,new_cases_smoothed,new_cases_per_million,population",
        "{code}X,Europe,{name},2022-03-0{d},{total},{new},1.286,0.714,500000",
    ),
    "ecdc": (
        "dateRep,day,month,year,cases,deaths,countriesAndTerritories,geoId,popData2019,continentExp,"
        "Cumulative_number_for_14_days_of_COVID-19_cases_per_100000",
        "0{d}/03/2022,{d},3,2022,{new},0,{name},{code},500000,Europe,1.5",
    ),
    "uk dashboard": (
        "areaCode,areaName,areaType,date,cumCasesBySpecimenDate,newCasesBySpecimenDate,newDeaths28DaysByDeathDate",
        "E0{n},{name},region,2022-03-0{d},{total},{new},0",
    ),
    "forecast hub": ("date,location,location_name,value,weekly_rate", "2022-03-0{d},0{n},{name},{new},0.25"),
    "italy": (
        "data,stato,codice_regione,denominazione_regione,lat,long,totale_positivi,nuovi_positivi,deceduti",
        "2022-03-0{d}T17:00:00,ITA,{n},{name},42.35,13.39,{total},{new},0",
    ),
    "unknown region header": ("tarih,il,vaka", "2022-03-0{d},{name},{new}"),
    "measure and value": (
        "date,place,metric,value",
        "2022-03-0{d},{name},deaths,0|2022-03-0{d},{name},cases,{new}",
    ),
    "measure by content": (
        "date,place,what,n",
        "2022-03-0{d},{name},死亡,0|2022-03-0{d},{name},新增确诊,{new}",
    ),
    "sexes": ("date,region,sex,cases", "2022-03-0{d},{name},F,{less}|2022-03-0{d},{name},M,1"),
    "ages and their total": (
        "date,region,age,cases",
        "2022-03-0{d},{name},0-9,{less}|2022-03-0{d},{name},10-19,1|2022-03-0{d},{name},All ages,{new}",
    ),
    "ages with a coded total": (
        "jour,region,cl_age90,cas",
        "2022-03-0{d},{name},9,{less}|2022-03-0{d},{name},19,1|2022-03-0{d},{name},0,{new}",
    ),
    "counties": (
        "date,county,state,fips,cases",
        "2022-03-0{d},Lake,{name},{n}001,{less}|2022-03-0{d},Unknown,{name},,1",
    ),
    "cities and their total": (
        "日期,省份,城市,新增确诊",
        "2022-03-0{d},{name},甲{n},{less}|2022-03-0{d},{name},乙{n},1|2022-03-0{d},{name},小计,{new}",
    ),
    "cities under a blank total": (
        "date,state,city,new_cases",
        "2022-03-0{d},{name},A{n}x,{less}|2022-03-0{d},{name},B{n}x,1|2022-03-0{d},{name},,{new}",
    ),
}


def values(data):
    return {series.region: series.values.tolist() for series in data.series}


@pytest.mark.parametrize(("text", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(read, text, expected):
    data = read(text.replace("|", "\n"))
    assert values(data) == expected
    assert {(str(series.start), series.step) for series in data.series} == {("2022-03-04", "day")}
    assert "undated" not in {note.code for note in data.notes}


@pytest.mark.parametrize(("header", "row"), PUBLISHERS.values(), ids=PUBLISHERS)
def test_publishers(read, header, row):
    rows = [
        row.format(
            name=name,
            code=name[:2].upper(),
            n=n,
            d=4 + at,
            new=new,
            less=new - 1,
            total=sum(counts[: at + 1]),
        )
        for n, (name, counts) in enumerate(TWO.items(), start=1)
        for at, new in enumerate(counts)
    ]
    assert values(read("|".join([header, *rows]).replace("|", "\n"))) == TWO


@pytest.mark.parametrize(
    ("text", "start", "step"),
    [
        ("year,week,cases|2020,52,5|2020,53,9|2021,1,4", "2020-12-27", "week"),
        ("MMWR Year,MMWR Week,cases|2020,52,5|2020,53,9|2021,1,4", "2020-12-26", "week"),
        (
            "YEAR,WEEK,% WEIGHTED ILI,ILITOTAL,TOTAL "
            "PATIENTS|2014,52,1.2,5,90|2014,53,2.1,9,99|2015,1,1.1,4,80",
            "2014-12-27",
            "week",
        ),
        ("season,week,cases|2019/20,52,5|2019/20,1,9|2019/20,2,4", "2019-12-29", "week"),
        ("Año;Semana epidemiológica;Casos|2023;SE 1;5|2023;SE 2;9|2023;SE 3;4", "2023-01-07", "week"),
        ("年份,周次,发病数|2023年,第1周,5|,第2周,9|,第3周,4", "2023-01-08", "week"),
        (
            "发病年份,发病周别,性别,确定病例数|2022,1,男,2|2022,1,女,3|2022,2,男,9|2022,3,女,4",
            "2022-01-09",
            "week",
        ),
        ("year,week,cases|2020.0,52.0,5.0|2020.0,53.0,9.0|2021.0,1.0,4.0", "2020-12-27", "week"),
        ("year_week,weekly_count|2021-01,5|2021-02,9|2021-03,4", "2021-01-10", "week"),
        ("epiweek,cases|202101,5|202102,9|202103,4", "2021-01-09", "week"),
        ("week_start,cases|2021-01-04,5|2021-01-11,9|2021-01-18,4", "2021-01-10", "week"),
        (
            "start_date,end_date,cases|2021-01-04,2021-01-10,5|2021-01-11,2021-01-17,9|2021-01-18,2021-01-24,4",
            "2021-01-10",
            "week",
        ),
        (
            "period,cases|2021-01-04 to 2021-01-10,5|2021-01-11 to 2021-01-17,9|2021-01-18 to 2021-01-24,4",
            "2021-01-10",
            "week",
        ),
        ("date,cases|2021-01-04,5|2021-01-11,9|2021-01-18,4", "2021-01-04", "week"),
        ("week,2021,2022|51,5,|52,9,|1,,4", "2021-12-26", "week"),
        ("month,cases|Nov-16,5|Dec-16,9|Jan-17,4", "2016-11-01", "month"),
        ("date,cases|2016-11-30,5|2016-12-31,9|2017-01-31,4", "2016-11-01", "month"),
        ("Year,Month,Cases|2016,November,5|2016,December,9|2017,January,4", "2016-11-01", "month"),
        ("月份,2016年,2017年|1月,,4|11月,5,|12月,9,", "2016-11-01", "month"),
        ("Year,Jan,Nov,Dec,Total|2016,,5,9,14|2017,4,,,4", "2016-11-01", "month"),
        ("quarter,cases|2016Q3,5|2016 Q4,9|2017年第一季度,4", "2016-07-01", "quarter"),
        ("year,cases|2016,5|2017,9|2018,4", "2016-01-01", "year"),
        ("country,2016,2017,2018|Chad,5,9,4", "2016-01-01", "year"),
    ],
)
def test_weeks_months_quarters_and_years(read, text, start, step):
    (series,) = read(text.replace("|", "\n")).series
    assert (str(series.start), series.step, series.values.tolist()) == (start, step, A)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("date,cases|2022-03-04,5|2022-03-04,6|2022-03-05,7", "rows 2 and 3.*5 and 6.*\\n.*duplicates=.sum"),
        ("date,cases|2022-03-04,5|2022-03-05,many|2022-03-06,7", "row 3: “many”"),
        ("date,cases|2022-03-04,5|2022-03-35,6|2022-03-06,7", "row 3: “2022-03-35”.* 6 "),
        ("date,cases|2022-03-04,5|2022-03-05,1,234|2022-03-06,7", "row 3, has more cells"),
        ('date,cases|2022-03-04,"5|2022-03-05,6|2022-03-06,7|', "row 2, has an unclosed quote"),
        ("date,cases|3月4日,5|3月5日,6", "`year`"),
        ("day,cases|1,5|2,6|3,2", "`year`"),
        ("date,region,cases|2022-03-04,A,|2022-03-04,B,|2022-03-05,A,|2022-03-05,B,", "“cases” is empty"),
        ("name,cases|a,1|b,2", "No dates.*`date_column`"),
        (
            "date,cases|2002-03-03,1|" + "|".join(f"2022-03-0{d},{d % 3}" for d in range(4, 10)),
            "row 2: 3 Mar 2002",
        ),
        (
            "date,cumulative|" + "|".join(f"2022-03-0{d},{d % 2 * 50 + 9}" for d in range(1, 10)),
            "\\n  `kind=.new",
        ),
        ("date,cases|2022-03-04,5|2022-03-05,9|date,deaths|2022-03-06,2", "row 4, starts another table"),
        ("date,cases", "no rows"),
        ("", "empty"),
    ],
)
def test_refusals_name_the_cause(read, text, said):
    with pytest.raises(CurvecastError, match=said):
        read(text.replace("|", "\n"))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("date,cases|2022-03-04,5|2022-03-05,4|2022-03-05,5|2022-03-06,4", {"duplicates": "sum"}, ONE),
        ("date,cases|2022-03-04,5|2022-03-05,4|2022-03-05,9|2022-03-06,4", {"duplicates": "last"}, ONE),
        ("day,cases|0,5|1,9|2,4", {"year": 2022}, ONE),
        ("date,cases|2022-03-04,5|2022-03-05,14|2022-03-06,18", {"kind": "cumulative"}, ONE),
        (
            "päivä,kuolemat,tapaukset|2022-03-04,2,5|2022-03-05,1,9|2022-03-06,3,4",
            {"target": "tapaukset"},
            ONE,
        ),
        ("date,North,South|2022-03-04,5,2|2022-03-05,9,1|2022-03-06,4,3", {"region": "south"}, {"South": B}),
        (
            "date,North,South|2022-03-04,5,2|2022-03-05,9,1|2022-03-06,4,3",
            {"region": "total"},
            {"all": [7, 10, 7]},
        ),
        ("日期,新增确诊,新增死亡|2022-03-04,2,5|2022-03-05,1,9|2022-03-06,3,4", {"target": "deaths"}, ONE),
        (
            "id,onset,reported|1,2022-03-01,2022-03-04|2,2022-03-03,2022-03-04",
            {"target": "onset"},
            {"all": [1, 0, 1]},
        ),
        (
            "id,onset,reported|1,2022-03-01,2022-03-04|2,2022-03-03,2022-03-04",
            {"date_column": "onset"},
            {"all": [1, 0, 1]},
        ),
        ("date,sex,cases|2022-03-04,F,5|2022-03-04,M,2", {"region_column": "sex"}, {"F": [5], "M": [2]}),
        ("date,region,cases|2022-03-04,NA,5|2022-03-04,01,x2", {"region": "NA"}, {"NA": [5]}),
        (
            "date,cases,deaths|2022-03-04,5,?!|2022-03-05,9,1|2022-03-06,4,1|2022-03-07,oops,1",
            {"until": "2022-03-06"},
            ONE,
        ),
    ],
)
def test_options_settle_doubt(read, text, options, expected):
    assert values(read(text.replace("|", "\n"), **options)) == expected


def test_a_total_that_its_parts_do_not_cover_is_the_default(read):
    text = "日期,全市总计,甲区,乙区\n2022-03-04,5,5,\n2022-03-05,9,4,5\n2022-03-06,4,,"
    assert values(read(text)) == {"全市总计": A}
    assert values(read(text, region="乙区")) == {"乙区": [0, 5]}
    assert "gaps" in {note.code for note in read(text, region="乙区").series[0].notes}


def test_a_mainland_row_is_added_to_its_territories(read):
    text = "Province/State,Country/Region,3/4/22,3/5/22,3/6/22\n,North,4,9,3\nIsle,North,1,0,1\n,South,2,1,3"
    assert values(read(text)) == TWO
    assert values(read(text, region="Isle")) == {"Isle": [1, 0, 1]}

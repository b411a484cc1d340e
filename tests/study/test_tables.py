"""Summary rows, encodings and workbooks: read rightly, or refused."""

import io
import statistics
import zipfile

import pytest
from openpyxl import Workbook

from studypower import limits
from support import MEANS, TEXT, codes, refusal, results, save, study

WEIGHTS = [61.5, 70, 58.2, 66, 73.1, 64]
BODY = "id,weight\n" + "".join(f"p{k},{y}\n" for k, y in enumerate(WEIGHTS))


def pilot(file="p.csv", **keys):
    entry = {"pilot": file, "statistic": "mean", "outcome": "weight"} | keys
    return study(MEANS, values={"m": entry})


def mean_of(found):
    return found["targets"][0]["rows"][0]["values"]["m"]


@pytest.mark.parametrize(
    "rows",
    [
        "Total,392.8",
        "\nSUM:,393",
        "Mean,65.47\nSD,5.47",
        "Grand total,392.8\nAverage,65.5\nMedian,65\nMin,58.2\nMax,73.1\nn,6",
        "Summe,392.8",
        ",392.8",
    ],
)
def test_summaries_under_a_table_are_left_out(rows, folder):
    save("p.csv", BODY + rows)
    found = results(pilot())
    assert mean_of(found) == pytest.approx(statistics.mean(WEIGHTS))
    assert "rows_skipped" in codes(found)


@pytest.mark.parametrize("label", ["SD", "Max", "total knee"])
def test_a_label_that_could_be_data_is_kept(label, folder):
    save("p.csv", f"{BODY}{label},80\n")
    found = results(pilot())
    assert mean_of(found) == pytest.approx(statistics.mean([*WEIGHTS, 80]))
    assert "rows_skipped" not in codes(found)


@pytest.mark.parametrize("rows", ["Sum,400", "Total,100", "Mean,65.47\np9,70"])
def test_a_summary_that_does_not_add_up_is_refused(rows, folder):
    save("p.csv", BODY + rows)
    assert f"p.csv:{8 + rows.count(chr(10))}:" in refusal(pilot())


FOREIGN = {
    "cp1251": "Вес пациента",
    "gbk": "患者体重",
    "shift_jis": "患者の体重",
    "cp949": "환자 체중",
}


@pytest.mark.parametrize("encoding", FOREIGN)
def test_another_code_page_is_refused_or_named(encoding, folder):
    words = FOREIGN[encoding]
    assert "UTF-8" in refusal(save("s.yaml", TEXT.replace("Two means", words).encode(encoding)))
    save("p.csv", BODY.replace("weight", words).encode(encoding))
    assert "`encoding`" in refusal(pilot(outcome=words))
    found = results(pilot(outcome=words, encoding=encoding))
    assert mean_of(found) == pytest.approx(statistics.mean(WEIGHTS))


@pytest.mark.parametrize("title", ["Größe à 20 °C", "Niño – 5 µg", "Sjögren’s", "Coração"])
def test_western_files_open(title, folder):
    text = TEXT.replace("Two means", title) + "    verify: false\n"
    assert results(save("s.yaml", text.encode("cp1252")))["title"] == title


def test_one_stray_byte_does_not_recode_a_whole_file(folder):
    data = TEXT.replace("Two means", "Étude – café").encode() + b"# 5 \xb5g\n"
    assert f"s.yaml:{data.count(10)}:" in refusal(save("s.yaml", data))


def workbook(**sheets):
    book, data = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


SHEET = [["A pilot"], [], ["id", "weight"], *([f"p{k}", y] for k, y in enumerate(WEIGHTS))]


def test_a_workbook_serves_wherever_a_csv_does(folder):
    save("p.csv", BODY)
    save("p.xlsx", workbook(data=[*SHEET, ["Total", 392.8]], blank=[]))
    assert results(pilot("p.xlsx"))["targets"] == results(pilot())["targets"]
    rows = [["x", "z"], [0, 1.5], [1, 0.5], [2, 4]]
    save("p.csv", "".join(f"{x},{z}\n" for x, z in rows))
    save("p.xlsx", workbook(notes=[["read me"]], Doses=rows))
    base = MEANS | {"model": {"family": "normal", "sd": 2, "predictor": "a + b*x"}}
    for key in ("points", "sample"):
        text, book = (
            results(study(base | {"constraints": ["b = 0"]}, design={key: file}))["targets"]
            for file in ({"file": "p.csv"}, {"file": "p.xlsx", "sheet": "doses"})
        )
        assert text == book


@pytest.mark.parametrize(
    ("data", "keys", "words"),
    [
        (workbook(one=SHEET, two=SHEET), {}, "name one as `sheet`"),
        (workbook(week1=SHEET), {"sheet": "week 2"}, "no sheet 'week 2'"),
        (workbook(one=[*SHEET, ["p9", "=B4*2"]]), {}, "p.xlsx:10:2:"),
        (workbook(one=[*SHEET, ["p9", "70 kg"]]), {}, "p.xlsx:10:2:"),
        (workbook(one=SHEET), {"encoding": "gbk"}, "its own encoding"),
        (workbook(one=SHEET)[:900], {}, "not a workbook that can be read"),
        (BODY.encode(), {"sheet": "one"}, "only a workbook has sheets"),
    ],
    ids=range(7),
)
def test_a_doubtful_workbook_is_refused(data, keys, words, folder):
    save("p.xlsx", data)
    assert words in refusal(pilot("p.xlsx", **keys))


def test_a_workbook_is_measured_unzipped(folder, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 10**6)
    with zipfile.ZipFile(save("p.xlsx", workbook(one=SHEET)), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2 * 10**6))
    assert "unzipped, the workbook is over the limit of 1 MB" in refusal(pilot("p.xlsx"))

"""Text in a code page is read rightly or refused, and a guess is always told."""

import pytest

from tablegen.errors import FileError
from tablegen.reading import parse_book

NAMES = [
    ("gbk", ["王伟", "李娜", "张敏", "刘洋"]),
    ("gbk", ["陈静", "杨磊", "赵军", "黄丽", "周杰", "吴霞", "徐明", "孙超"]),
    ("cp950", ["陳怡君", "林志明", "黃淑芬", "張家豪"]),
    ("cp932", ["提出が遅れました"]),
    ("cp932", ["佐藤太郎", "鈴木花子", "高橋健"]),
    ("cp949", ["김민준", "이서연", "박지훈"]),
    ("cp1251", ["Иванов Иван", "Петрова Анна"]),
    ("cp1253", ["Γιώργος Παπάς", "Μαρία Νικολάου"]),
    ("cp1255", ["דוד כהן", "שרה לוי", "יוסף מזרחי"]),
    ("cp1256", ["أحمد علي", "فاطمة حسن", "محمد سعيد"]),
    ("cp1250", ["Łukasz Wójcik", "Małgorzata Dąbrowska"]),
    ("cp1254", ["Ayşe Yılmaz", "Çağrı Öztürk"]),
    ("cp874", ["สมชาย ใจดี", "สมหญิง รักเรียน"]),
    ("cp1252", ["José Muñoz", "João Gonçalves", "Søren Kjær"]),
    ("mac_roman", ["José Muñoz", "Chloé Müller"]),
]
DOUBTFUL = [("cp1256", ["متأخر"]), ("cp932", ["遅刻"]), ("cp1250", ["Jiří Dvořák", "Tomáš Černý"])]


def roster(names, encoding):
    return ("id,name\r\n" + "".join(f"{n},{name}\r\n" for n, name in enumerate(names, 100))).encode(encoding)


def read(content, **options):
    book = parse_book(content, "list.csv", **{"guess": False} | options)
    return [row[2] for number, row in book.sheets[0].rows() if number > 1], book.notes


@pytest.mark.parametrize(("encoding", "names"), NAMES)
def test_a_guess_shows_what_it_gave(encoding, names):
    found, (note,) = read(roster(names, encoding))
    assert found == names and f"'{names[0]}'" in note and "--encoding" in note


@pytest.mark.parametrize(("encoding", "names"), NAMES + DOUBTFUL)
def test_a_named_encoding_needs_no_note(encoding, names):
    assert read(roster(names, encoding), encoding=encoding) == (names, [])


@pytest.mark.parametrize(("encoding", "names"), DOUBTFUL)
def test_a_doubtful_file_is_refused_with_the_readings_to_choose_from(encoding, names):
    with pytest.raises(FileError, match=r"several ways: --encoding \w+ \(.*\) gives '"):
        read(roster(names, encoding))
    assert "--encoding" in read(roster(names, encoding), guess=True)[1][0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode_is_read_as_such_whatever_is_named_for_other_files(encoding):
    assert read(roster(["Zoë"], encoding), encoding="gbk") == (["Zoë"], [])


def test_one_stray_byte_does_not_garble_the_rest():
    content = roster(["Zoë", "王伟"], "utf-8") + b"102,Jos\xe9\r\n"
    with pytest.raises(FileError, match=r"stray byte on line 4.*--encoding utf-8"):
        read(content)
    for options in ({"encoding": "UTF8"}, {"guess": True}):
        names, (note,) = read(content, **options)
        assert names == ["Zoë", "王伟", "Jos\ufffd"] and "line 4" in note


@pytest.mark.parametrize(
    ("name", "message"),
    [("klingon", r"Choose from: cp1252 \(Western\)"), ("hex", "Choose from"), ("ascii", "on line 2")],
)
def test_an_encoding_that_cannot_be_used(name, message):
    with pytest.raises(FileError, match=message):
        read(roster(["Zoë"], "cp1252"), encoding=name)

import pytest

from graben_interfaces import InputError
from graben_interfaces.text import decode


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_needs_no_guess(encoding, end):
    text = "孔号,x,y\nAraranguá,1.5,2.5\n"
    assert decode(text.replace("\n", end).encode(encoding), "a.csv") == (text, None)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("孔号,x\n煤3-1,2", "gb18030"),
        ("hole,unit\nZK1,煤\nZK2,煤", "gb18030"),
        ("钻孔,岩性\n碶1,砾岩\n𠀀,砂岩", "gb18030"),
        ("Formação,x\nNão Consta,2", "cp1252"),
        ("hole;unit\nA;Flöz Süd\nB;Größe", "cp1252"),
        ("dip (°),x\n12,2", "cp1252"),
        ("скважина,пласт\nСеверная,песчаник серый\nЮжная,уголь каменный", "cp1251"),
    ],
)
def test_code_pages_are_guessed_and_the_guess_is_stated(text, encoding):
    found, remark = decode(text.encode(encoding), "a.csv")
    assert found == text
    assert "was read as" in remark


def test_a_stated_encoding_is_obeyed():
    assert decode("석탄".encode("cp949"), "a.csv", "cp949") == ("석탄", None)


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        ("钻孔,煤层\n".encode() + b"\xe9,1", None, "line 2: this is not UTF-8"),
        (b"\x89PNG\0\0\1\2\3\4\5\6\7\xff" * 9, None, "not a text file"),
        (b"x,y", "klingon", '"klingon" is unknown'),
    ],
)
def test_what_cannot_be_decoded_is_named(data, encoding, message):
    with pytest.raises(InputError, match=message):
        decode(data, "a.csv", encoding)

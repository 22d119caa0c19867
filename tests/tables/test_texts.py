import pytest

from wayscore.tables.texts import Text, read_texts

ITEMS = '{"ID": 7, "Text": " Café "}', '{"ID": "8", "Text": "b"}'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", ["\r\n".join(ITEMS), f"[{', '.join(ITEMS)}]"])
def test_ids_and_texts_come_back_as_they_were_given(text, encoding):
    assert read_texts(text.encode(encoding), "t") == [Text(7, " Café ", ""), Text("8", "b", "")]

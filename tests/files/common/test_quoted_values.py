"""Quotes round a number or a switch are named as the cause, in every file that has a version."""

import re

import pytest

from tempotui.errors import UserError
from tempotui.files.charts.chart_reader import songs_in_text
from tempotui.files.common.validation import one_of, whole_number
from tempotui.files.takes.take_reader import read_take
from tempotui.files.weights_file import read_weights
from tools.fuzz.readers import READERS, SAMPLES

UNQUOTED_VALUE = re.compile(r"(?m)^ *([\w-]+) *= *([+-]?[\d.]+|true|false|\[[\d., ]+\]) *$")
TOML_READERS = [name for name, reader in READERS.items() if reader.file.endswith(".toml")]


@pytest.mark.parametrize("name", TOML_READERS)
def test_each_value_of_each_toml_format_is_refused_for_its_quotes(name, home):
    reader = READERS[name]
    text = reader.sample.decode()
    path = home / reader.file
    path.parent.mkdir(parents=True, exist_ok=True)
    values = list(UNQUOTED_VALUE.finditer(text))
    assert "version" in [value[1] for value in values]
    for value in values:
        path.write_text(f'{text[: value.start(2)]}"{value[2]}"{text[value.end(2) :]}', encoding="utf-8")
        with pytest.raises(UserError, match=f"{path.name}[:,] .*{value[1]} must be .* The quotes make"):
            reader.read(path)


@pytest.mark.parametrize(
    ("file", "read"), [("takes/jam.take", read_take), ("networks.weights", read_weights)]
)
def test_a_version_in_json_is_refused_for_its_quotes(file, read, tmp_path):
    path = tmp_path / "file"
    path.write_bytes((SAMPLES / file).read_bytes().replace(b'"version": 1', b'"version": "1"'))
    with pytest.raises(UserError, match=r'version must be a whole number\. The quotes make "1" text'):
        read(path)


@pytest.mark.parametrize("written", ['"99"', "'99'", "“99”"])
def test_a_chart_has_only_text_so_its_version_counts_in_any_quotes(written):
    with pytest.raises(UserError, match="format version 99"):
        songs_in_text(f"version: {written}\n| A7 | D7 |\n", "Mine")


@pytest.mark.parametrize(
    ("check", "value", "is_blamed"),
    [(one_of(2, 3), "3", True), (one_of("a", "b"), "3", False), (whole_number(), "fast", False)],
)
def test_quotes_are_blamed_only_where_a_number_is_both_wanted_and_written(check, value, is_blamed):
    with pytest.raises(UserError) as refusal:
        check("key", value)
    assert ("quotes" in str(refusal.value)) == is_blamed


def test_a_line_of_a_take_that_is_left_out_for_its_quotes_says_so(tmp_path):
    path = tmp_path / "jam.take"
    path.write_text(
        re.sub(r'"pitch": (\d+)', r'"pitch": "\1"', (SAMPLES / "takes/jam.take").read_text(), count=1)
    )
    warnings = []
    read_take(path, warnings.append)
    assert re.search("pitch must be .* The quotes make", warnings[0])

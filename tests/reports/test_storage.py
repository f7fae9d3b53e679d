import json
import os
import stat
from fractions import Fraction

import numpy as np
import pytest

from submodcheck.reference.errors import InvalidInput
from submodcheck.reports import check_writable, read_json, write_json
from submodcheck.verify.results import Evidence, Result, Run

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions, links and pipes")


def one(**fields):
    return Run(results=(Result(name="a", verdict="passed", **fields),))


def stored(fields=""):
    return '{"format": 1, "results": [{"name": "a", "verdict": "passed"' + fields + "}]}"


def test_rationals_are_exact_strings_and_none_is_omitted(tmp_path):
    write_json(one(worst_ratio=Fraction(5, 12), value=np.int64(5)), tmp_path / "new" / "r.json")
    data = json.loads((tmp_path / "new" / "r.json").read_text())
    assert data["format"] == 1
    assert (data["results"][0]["worst_ratio"], data["results"][0]["value"]) == ("5/12", "5")
    assert "optimum" not in data["results"][0]
    assert "seed" not in data


@pytest.mark.parametrize(
    "number", [Fraction(-(7**9000), 3**12000), Fraction(10**400), Fraction(0)], ids="abc"
)
def test_numbers_of_any_size_survive(tmp_path, number):
    write_json(one(value=number), tmp_path / "r.json")
    assert read_json(tmp_path / "r.json") == one(value=number)


def test_minimal_results_and_later_fields_load(tmp_path):
    (tmp_path / "r.json").write_text("\ufeff" + stored(', "added_later": [1]'), encoding="utf-8")
    assert read_json(tmp_path / "r.json") == one()


@pytest.mark.parametrize("text", ["3/4", "-6/8", "0.75", "+.5", "75e-2", "1.E3", " 7 "])
def test_reads_what_fraction_reads(tmp_path, text):
    (tmp_path / "r.json").write_text(stored(f', "value": "{text}"'))
    assert read_json(tmp_path / "r.json")["a"].value == Fraction(text)


BAD_FILES = {
    "empty": ("", "is empty"),
    "truncated": (stored()[:-9], "truncated"),
    "html": ("<!doctype html>", "not valid JSON"),
    "list": ("[]", "not a submodcheck result file"),
    "other": ('{"a": 1}', "missing required field `format`"),
    "no-results": ('{"format": 1}', "missing required field `results`"),
    "newer": ('{"format": 2, "results": 7}', "format 2.*upgrade"),
    "verdict": (stored().replace("passed", "fine"), r"fine.*results\[0\].verdict"),
    "exponent": (stored(', "value": "1e999999999"'), r"limit of 100,000 digits.*results\[0\].value"),
    "tiny": (stored(', "value": "1e-' + "9" * 5000 + '"'), "limit of 100,000 digits"),
    "digits": (stored(', "value": "' + "9" * 100_001 + '"'), "limit of 100,000 digits"),
    "zero": (stored(', "value": "1/0"'), "divides by zero"),
    "nan": (stored(', "value": "nan"'), "not a rational number"),
    "float": (stored(', "value": 0.1'), "as a string"),
    "infinite": (stored(', "evidence": {"method": "", "tried": 1, "met": 1, "bound": 1e999}'), "range"),
    "bare-nan": (stored(', "evidence": {"method": "", "tried": 1, "met": 1, "bound": NaN}'), "not valid"),
    "deep": (stored(', "x": ' + "[" * 100_000), "not valid JSON"),
    "latin-1": (stored(', "title": "é"'), "not valid JSON"),
}


@pytest.mark.parametrize(("text", "cause"), BAD_FILES.values(), ids=BAD_FILES)
def test_bad_files_get_one_short_error(tmp_path, text, cause):
    (tmp_path / "r.json").write_text(text, encoding="latin-1")
    with pytest.raises(InvalidInput, match=r"r\.json.*" + cause) as caught:
        read_json(tmp_path / "r.json")
    assert len(str(caught.value)) < len(str(tmp_path)) + 200


def test_missing_file(tmp_path):
    with pytest.raises(InvalidInput, match=r"cannot read .*absent\.json"):
        read_json(tmp_path / "absent.json")


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "r.json"
    write_json(one(), path)
    with pytest.raises(InvalidInput, match="float"):
        write_json(one(evidence=Evidence(method="", tried=1, met=1, observed=(float("nan"),))), path)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InvalidInput, match="No space left"):
        write_json(one(title="new"), path)
    assert read_json(path) == one()
    assert list(tmp_path.iterdir()) == [path]


@posix
def test_permissions_and_links_are_those_of_an_ordinary_write(tmp_path):
    plain, path, link = tmp_path / "plain", tmp_path / "r.json", tmp_path / "link"
    plain.write_text("")
    write_json(one(), path)
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(0o600)
    link.symlink_to(path)
    write_json(one(title="new"), link)
    assert read_json(path) == one(title="new")
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_json(one(), tmp_path / "pipe")
        assert json.loads(reader.read())["format"] == 1


def test_check_writable_leaves_nothing(tmp_path):
    check_writable(tmp_path / "a" / "b" / "r.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "name", ["", "new/", "file/r.json", "file/a/r.json", "x" * 300, "a\0b"], ids="abcdef"
)
def test_check_writable_refuses_what_writing_refuses(tmp_path, name):
    (tmp_path / "file").write_text("")
    for attempt in (check_writable, lambda path: write_json(one(), path)):
        with pytest.raises(InvalidInput, match="cannot write"):
            attempt(f"{tmp_path}/{name}")

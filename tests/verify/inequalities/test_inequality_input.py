"""What the parser reads and refuses, and the command."""

import shlex

import pytest

import submodcheck
from submodcheck.cli import main
from submodcheck.verify.inequalities.parsing import parse

LEMMA1 = "f(S1|C) + f(S1&C) + f(S2|(C-S1)) >= f(C)"


@pytest.mark.parametrize(
    ("spelt", "plain"),
    [
        (["f(S₁ ∪ C) − f(S₁ ∩ C) ≥ f(C \\ ∅)", "S₁ ⊆ X ∖ C"], ["f(S1|C) - f(S1&C) >= f(C-{})", "S1 <= X-C"]),
        (["0.1f(A) + 2(f(B) - f(A)/3) = 0"], ["1/10*f(A) + 2*f(B) - 2/3*f(A) == 0"]),
        (["(1 - 1/4) f(A)\n <= 1/2 f(B) + 1e-3"], ["f(A)*3/4 <= f(B)/2 + 1/1000"]),
        (["f(A) >= 0", "A <= B <= C"], ["f(A) >= 0", "A <= B", "B <= C"]),
        (["f(A) >= 0", "disjoint(A, B, C)"], ["f(A) >= 0", "A&B == {}", "A&C = ∅", "B&C == empty"]),
        (["f(A | B - C & D) >= 0"], ["f(A | ((B - C) & D)) >= 0"]),
    ],
)
def test_spellings(spelt, plain):
    assert parse(spelt[0], spelt[1:]) == parse(plain[0], plain[1:])


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (" ", {}, "empty"),
        (None, {}, "must be text"),
        ("f(A) > f(B)", {}, "only relations"),
        ("f(A) + f(B)", {}, "one comparison"),
        ("f(A) >= f(B) >= 0", {}, "chain"),
        ("A <= B", {}, "values of f"),
        ("f(A) * f(B) >= 0", {}, "not linear"),
        ("1 / f(B) >= 0", {}, "not linear"),
        ("f(A) / (1 - 1) >= 0", {}, "divides by 0"),
        ("f(A) >= f(B) / e", {}, "e is neither"),
        ("f(A) >= True", {}, "True is neither"),
        ("f(A) >= 2k", {}, "2k is neither"),
        ("f(A) >= 9**9**9", {}, "neither"),
        ("f(A) >= 1e99", {}, "18 digits"),
        ("f(A + B) >= 0", {}, "A [+] B is not a set"),
        ("f({1}) >= 0", {}, "not a set"),
        ("f(A, B) >= 0", {}, "one set"),
        ("f(f) >= 0", {}, "cannot be called f"),
        ("f(A >= 0", {}, "never closed"),
        ("f(A) >= 0 # + f(B)", {}, "'#'"),
        ("f(A) >= \0", {}, "character"),
        (r"f(A \cup B) >= 0", {}, "LaTeX"),
        ("f(A) >= exit(1)", {}, "neither"),
        (f"f({'~' * 50}A) >= 0", {}, "nested"),
        (f"{'-' * 3500}f(A) >= 0", {}, "nested"),
        ("f(A) + " * 600 + "0 >= 0", {}, "characters"),
        (f"f({'|'.join('ABCDEFGHIJKLM')}) >= 0", {}, "13 named sets"),
        ("f(A) >= 0", {"given": ["A ⊂ B"]}, "write ⊆"),
        ("f(A) >= 0", {"given": ["A & B == 0"]}, "side condition .* 0 is not a set"),
        ("f(A) >= 0", {"given": 3}, "given must be a list"),
        ("f(A) >= 0", {"given": ["A <= B"] * 201}, "201 side conditions"),
        ("f(A) >= 0", {"monotone": True, "symmetric": True}, "exclude"),
        ("f(A) >= 0", {"monotone": "no"}, "True or False"),
        ("f(A) >= 0", {"seconds": 0}, "seconds"),
        ("f(A) >= 0", {"seed": -1}, "seed"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_bad_input_names_its_cause(text, options, cause):
    with pytest.raises(submodcheck.InvalidInput, match=cause):
        submodcheck.prove_inequality(text, **options)


def status(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(arguments)
    return stopped.value.code


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (LEMMA1, {"given": "S2 <= X - S1", "seconds": 5, "seed": 2}, 0),
        (LEMMA1, {}, 1),
        ("-f(C') >= -f(set_1)", {"given": ["C' <= set_1"], "monotone": True}, 0),
        ("f(A) >= 1", {"given": ["f(A) <= -1"]}, 3),
    ],
)
def test_the_command_repeats_the_run_and_replay_confirms_it(tmp_path, text, options, expected):
    run = submodcheck.prove_inequality(text, **options)
    stored, page = str(tmp_path / "run.json"), tmp_path / "run.html"
    _, verb, *arguments = shlex.split(run.command)
    assert status(verb, "--json", stored, "--html", str(page), *arguments) == expected
    assert submodcheck.load(stored) == run
    assert '<code class="latex">$' not in page.read_text(encoding="utf-8")  # every formula was typeset
    assert status("replay", stored) == expected


def test_the_command_refuses_bad_input(capsys):
    assert status("inequality", "f(A) > 0") == 2
    assert "only relations" in capsys.readouterr().err

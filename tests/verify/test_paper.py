import subprocess
import sys

import pytest

from submodcheck.reference import InvalidInput
from submodcheck.verify import verify_paper


@pytest.mark.parametrize(
    ("group", "quoted", "name"),
    [
        pytest.param("Theorem 1", "'Theorem 1'", "theorem1.greedy", marks=pytest.mark.slow),
        ("Lemma 4", "'Lemma 4'", "lemma4.step"),
    ],
)
def test_a_claim_sees_the_same_cases_alone_as_among_others(group, quoted, name):
    together = verify_paper(profile="quick", seed=3, claims=["lemma1", group])
    alone = verify_paper(profile="quick", seed=3, claims=name)
    assert alone.results == (together[name],)
    assert alone.results[0].command == f"submodcheck verify --profile quick --seed 3 --claim {name}"
    assert together.command.endswith(f"--claim lemma1 --claim {quoted}")
    assert verify_paper(profile="quick", seed=4, claims=name).results[0].evidence != (
        alone.results[0].evidence
    )


def test_a_seed_means_the_same_in_a_fresh_process_and_leaves_no_files(tmp_path):
    call = "verify_paper(profile='quick', claims='lemma3.rate').results"
    program = f"from submodcheck.verify import verify_paper; print(ascii({call}))"
    printed = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert printed.stdout.strip() == ascii(verify_paper(profile="quick", claims="lemma3.rate").results)
    assert list(tmp_path.iterdir()) == []


def test_a_name_selects_its_steps_and_progress_is_reported():
    calls = []
    run = verify_paper(profile="quick", claims="lemma4", progress=lambda *call: calls.append(call))
    assert calls == [(0, 3, "lemma4"), (1, 3, "lemma4.step"), (2, 3, "lemma4.tail")]
    assert [result.name for result in run.results] == [name for _, _, name in calls]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"claims": ["theorem9"]}, "no claim is called 'theorem9'; try theorem"),
        ({"claims": [""]}, "no claim is called ''"),
        ({"profile": "slow"}, "profile must be one of quick, default, thorough"),
        ({"seed": 1.5}, "seed must be an integer"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(InvalidInput, match=message):
        verify_paper(**options)

"""``submodcheck.prove_inequality``: decide a linear inequality over set expressions."""

import shlex
from collections.abc import Iterable
from dataclasses import replace

from submodcheck.reference.scalars import as_count, as_list
from submodcheck.verify.inequalities.decide import SECONDS, decide
from submodcheck.verify.model.provenance import versions
from submodcheck.verify.results import Run


def prove_inequality(
    inequality: str,
    *,
    given: str | Iterable[str] = (),
    monotone: bool = False,
    normalized: bool = False,
    symmetric: bool = False,
    seconds: float = SECONDS,
    seed: int = 0,
) -> Run:
    """Prove ``inequality`` for every non-negative submodular f on every ground set, or refute it.

    ``given`` are side conditions: relations between sets, and linear inequalities in f. The flags narrow the
    class of functions. The run has one result, called ``inequality``.

    >>> lemma = "f(S1 | C) + f(S1 & C) + f(S2 | (C - S1)) >= f(C)"
    >>> prove_inequality(lemma, given=["S2 <= X - S1"])["inequality"].verdict
    'proved'
    >>> prove_inequality(lemma)["inequality"].verdict
    'refuted'
    """
    texts, seed = [given] if isinstance(given, str) else as_list(given, "given"), as_count(seed, "seed")
    flags = {"monotone": monotone, "normalized": normalized, "symmetric": symmetric}
    result = decide(inequality, texts, seconds=seconds, seed=seed, **flags)

    options = [word for text in texts for word in ("--given", _one_line(text))]
    options += [f"--{name}" for name, flag in flags.items() if flag]
    options += ["--seconds", str(seconds).removesuffix(".0")] * (seconds != SECONDS)
    options += ["--seed", str(seed)] * bool(seed)
    subject = _one_line(inequality)
    words = [*options, "--", subject] if subject.startswith("-") else [subject, *options]
    command = shlex.join(["submodcheck", "inequality", *words])
    results = (replace(result, command=command),)
    return Run(results=results, subject=subject, command=command, seed=seed, versions=versions())


def _one_line(text: str) -> str:
    return " ".join(text.split())

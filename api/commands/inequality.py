"""``submodcheck inequality``."""

from typing import Any

import click

from submodcheck.commands.shared import common_options, finish, seconds_option


@click.command(short_help="Prove an inequality over sets for every ground set, or refute it.")
@click.argument("text", metavar="INEQUALITY")
@click.option(
    "--given",
    multiple=True,
    metavar="CONDITION",
    help="A relation between sets, or a linear inequality in f. May be repeated.",
)
@click.option("--monotone", is_flag=True, help="Only monotone functions.")
@click.option("--normalized", is_flag=True, help="Only functions that are 0 on the empty set.")
@click.option("--symmetric", is_flag=True, help="Only functions that are equal on complements.")
@seconds_option("--seconds", 30.0, "Time for the search.")
@common_options()
def inequality(text: str, json: str | None, html: str | None, **options: Any) -> int:
    """Prove INEQUALITY for every non-negative submodular f on every ground set, or find a counterexample.

    It is linear in values such as f(A | B), with rational coefficients and one of >=, <= and ==. Sets are
    built from names, X and empty with | & - ^ ~. If it starts with a minus sign, put it last, after --.

    \b
    Examples:
      submodcheck inequality "f(S1|C) + f(S1&C) + f(S2|(C-S1)) >= f(C)" --given "S2 <= X - S1"
      submodcheck inequality "f(A|B) + f(B|C) + f(A|C) >= 2 f(A|B|C)" --monotone
      submodcheck inequality "2 f(S) >= f(C)" --given "f(S) >= f(S|~C)" --given "f(S) >= f(S&C)" --symmetric
    """
    import submodcheck
    from submodcheck.outputs import Outputs

    outputs = Outputs(json=json, html=html)
    return finish([submodcheck.prove_inequality(text, **options)], outputs)

"""Opens the right bench for some code, in the driver or on a worker."""

from collections.abc import Collection
from contextlib import AbstractContextManager

from submodcheck import reference as ref
from submodcheck.verify.campaigns.tasks import Contenders
from submodcheck.verify.fuzzing.bench import Bench, Extras, oracle_bench
from submodcheck.verify.fuzzing.data.bench import data_bench
from submodcheck.verify.fuzzing.journal import Journal
from submodcheck.verify.fuzzing.searches.rounds import SEARCHES
from submodcheck.verify.fuzzing.shards import Shard, ShardTask
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.results import Guarantee
from submodcheck.verify.running.declaration import declaration_of
from submodcheck.verify.running.guard import Algorithm


def bench_for(
    algorithm: Algorithm, other: Algorithm | None, spec: Specification, searches: Collection[str] = SEARCHES
) -> AbstractContextManager[Bench]:
    if declaration := declaration_of(algorithm):
        return data_bench(algorithm, declaration, spec)
    return oracle_bench(algorithm, other, spec, searches)


def search_shard(
    code: Contenders,
    stated: Guarantee,
    searches: Collection[str],
    returns_points: list[bool],
    order: ShardTask,
) -> Shard:
    """A worker's task. Bad input is reported, since it may be bad only here."""
    algorithm, other, fixed = code
    try:
        with bench_for(algorithm, other, Specification(stated, fixed), searches) as bench:
            bench.set_returns_points(returns_points)
            bench.explore(order, journal := Journal(), Extras())
            return journal.shard(bench.stored)
    except ref.InvalidInput as error:
        return Shard(cut=True, error=str(error))


def warm_up(code: Contenders) -> bool:
    """A task that makes a worker load the code and the search, while the driver does the first shard."""
    return True

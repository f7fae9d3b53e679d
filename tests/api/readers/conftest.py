import pytest

from submodcheck.readers import read


@pytest.fixture
def load(write):
    """The one problem in a file with this content."""

    def load(content, **options):
        (data,) = read(write(content), **options)
        return data

    return load


@pytest.fixture
def edges():
    """A graph's weights, by the labels of the ends. An undirected edge has the lesser label first."""

    def edges(graph):
        order = tuple if graph.directed else lambda ends: tuple(sorted(ends))
        return {order((graph.labels[u], graph.labels[v])): weight for u, v, weight in graph.edges}

    return edges

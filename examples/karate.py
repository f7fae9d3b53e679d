"""The paper's algorithms on Zachary's karate club: python examples/karate.py [RESULT.json]

networkx ships the club with a weight on each friendship. This drops the weights, so a cut counts friendships.
"""

import sys

import networkx

import submodcheck

club = networkx.Graph(name="Zachary's karate club, unweighted")
club.add_nodes_from(networkx.karate_club_graph())
club.add_edges_from(networkx.karate_club_graph().edges())

run = submodcheck.solve(club)
for result in run.results:
    print(f"{result.title}: a cut of {result.value}, where the maximum is {result.optimum}")
if len(sys.argv) > 1:
    submodcheck.save(run, sys.argv[1])

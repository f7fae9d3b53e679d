"""The algorithms that ``solve`` runs: the paper's, the incremental ones, published ones and the user's."""

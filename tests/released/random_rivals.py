"""The code that the stored result with a sampled rival is about."""


def nothing(f, constraint):
    return []


def noisy(f, constraint, rng):
    return [e for e in range(f.n) if rng.gauss(0, 1) < 0]

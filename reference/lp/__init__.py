"""Linear programs: HiGHS finds the answer in floats, and rationals confirm it."""

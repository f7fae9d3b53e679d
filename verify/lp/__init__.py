"""HiGHS models over a class of functions, and the exact numbers that their floats stand for."""

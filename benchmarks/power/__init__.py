"""The power benchmark: true and false claims, about code written as the fuzzer's users write it."""

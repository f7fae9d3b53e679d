"""Property tests draw the same cases on every run."""

from hypothesis import HealthCheck, settings

settings.register_profile(
    "submodcheck",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("submodcheck")

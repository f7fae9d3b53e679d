import pytest

import submodcheck


@pytest.fixture
def audited():
    def audited(function, **options):
        (result,) = submodcheck.audit(function, **options).results
        return result

    return audited

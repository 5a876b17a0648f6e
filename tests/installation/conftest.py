import pytest

from support.installing import Installation


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    return Installation(tmp_path_factory.mktemp("installation"))


collect_ignore = ["contract_1"]  # a vendor's package, whose own tests run in another process

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ON_REQUEST = {
    "espresso": "needs a real ESPResSo: make test-espresso",
    "slurm": "installs and starts a one-node SLURM: make test-slurm",
    "lowest": "installs every dependency again: make test-lowest",
    "slow": "takes minutes: make test-slow",
}


def pytest_addoption(parser):
    for marker, reason in ON_REQUEST.items():
        parser.addoption(f"--{marker}", action="store_true", help=reason)


def pytest_collection_modifyitems(config, items):
    for item in items:
        for marker, reason in ON_REQUEST.items():
            if item.get_closest_marker(marker) and not config.getoption(marker):
                item.add_marker(pytest.mark.skip(reason=reason))


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path

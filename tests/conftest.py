import pytest

pytest.register_assert_rewrite("support")


@pytest.fixture(autouse=True)
def private_cache_folder(tmp_path_factory, monkeypatch):
    """No test sees, or changes, the catalogs that the user has downloaded."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))

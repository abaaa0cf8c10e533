import pytest

pytest.register_assert_rewrite("support")


@pytest.fixture(autouse=True)
def private_cache_folder(tmp_path_factory, monkeypatch):
    """No test sees, or changes, the catalogs that the user has downloaded."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture(autouse=True)
def no_live_price_feeds(monkeypatch):
    """This is no URL, so `catalog update` connects nowhere unless a test names its own server."""
    monkeypatch.setenv("STOWAGE_PRICES_URL", "none:")
    monkeypatch.delenv("STOWAGE_GCP_API_KEY", raising=False)

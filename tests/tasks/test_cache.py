import os
import time

from tasks import cache
from tasks.cache import Cache, cache_key


def test_an_entry_is_read_back_unless_refreshing(tmp_path):
    Cache(tmp_path).write("a-1", {"x": 1})
    assert Cache(tmp_path).read("a-1") == {"x": 1}
    assert Cache(tmp_path, refresh=True).read("a-1") is None


def test_a_damaged_entry_is_a_miss(tmp_path):
    Cache(tmp_path).write("a-1", "voids 100")
    path = tmp_path / "a-1"
    path.write_bytes(path.read_bytes().replace(b"voids 100", b"voids 101"))
    assert Cache(tmp_path).read("a-1") is None


def test_a_cache_that_cannot_be_written_is_skipped(tmp_path):
    (tmp_path / "file").touch()
    blocked = Cache(tmp_path / "file" / "cache")
    blocked.write("a-1", 1)
    assert blocked.read("a-1") is None


def test_the_key_follows_kind_content_and_engine_version(monkeypatch):
    keys = {cache_key("a", 1), cache_key("b", 1), cache_key("a", 2)}
    monkeypatch.setattr(cache.engine, "ENGINE_VERSION", "another")
    monkeypatch.setattr(cache, "code_version", cache.code_version.__wrapped__)
    assert len(keys | {cache_key("a", 1)}) == 4


def test_only_entries_that_nobody_has_read_for_long_are_removed(tmp_path):
    entries, long_ago = Cache(tmp_path), time.time() - (cache.UNUSED_DAYS + 1) * 86_400
    for key in ("a-read", "a-unread"):
        entries.write(key, 1)
        os.utime(tmp_path / key, (long_ago, long_ago))
    entries.read("a-read")
    entries.remove_unused()
    assert [path.name for path in tmp_path.iterdir()] == ["a-read"]

"""The kernel's way of compiling, tried on a function that compiles in a moment."""

import logging

import numba
import pytest
from numba.core import caching

from kinematics.core.compiling import compiled


def doubled(number):
    return 2 * number


@pytest.fixture
def start(monkeypatch, tmp_path, caplog):
    """Compile as a fresh process would, and say whether the cache served."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    caplog.set_level(logging.INFO, "kinematics")

    def start():
        caplog.clear()
        assert compiled(doubled, (numba.int64,))(21) == 42
        return ["cached", "compiled", "compiled twice"][len(caplog.records)]

    return start


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("share_left", [0, 0.02, 0.5, 0.99])
def test_a_truncated_cache_is_mended(start, tmp_path, ending, share_left):
    start()
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[: int(share_left * file.stat().st_size)])
    assert (start(), start()) == ("compiled", "cached")


@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_cache_that_cannot_be_written_is_done_without(start, tmp_path, monkeypatch, is_damaged):
    if is_damaged:
        start()
        next(tmp_path.rglob("*.nbi")).write_bytes(b"")

    def full_disk(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full_disk)
    assert (start(), start()) == ("compiled", "compiled")


def test_a_folder_in_place_of_the_index_is_done_without(start, tmp_path):
    start()
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert start() == "compiled"

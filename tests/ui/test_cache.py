import numpy as np

from riskcore.ui.cache import Cache


def test_the_cache_drops_what_was_used_longest_ago():
    cache = Cache(max_bytes=2_000_000)
    for key in "abac":
        cache(key, lambda: {"values": [np.zeros(100_000)]})
    assert [key in cache for key in "abc"] == [True, False, True]

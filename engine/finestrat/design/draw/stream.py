"""The random bits behind every draw, format 1. No release may change them: audit records rest on them.

Word i (from 1) of a stream is output i of SplitMix64 (Steele, Lea and Flood, 2014). Its starting state is
the first 8 bytes, big-endian, of the SHA-256 of the ASCII text "finestrat/1/PURPOSE/SEED". Streams of
different purposes are thus unrelated under one seed, and a stream repeats no word.
"""

from __future__ import annotations

import hashlib
import os

import numpy as np
from numpy.typing import NDArray

from finestrat import checks
from finestrat.data import Integers

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_MIXERS = ((np.uint64(30), np.uint64(0xBF58476D1CE4E5B9)), (np.uint64(27), np.uint64(0x94D049BB133111EB)))


def splitmix64(state: int, count: int) -> NDArray[np.uint64]:
    mixed = np.arange(1, count + 1, dtype=np.uint64)
    mixed *= _GAMMA
    mixed += np.uint64(state)
    for shift, multiplier in _MIXERS:
        mixed ^= mixed >> shift
        mixed *= multiplier
    mixed ^= mixed >> np.uint64(31)
    return mixed


def words(purpose: str, seed: int, count: int) -> NDArray[np.uint64]:
    digest = hashlib.sha256(f"finestrat/1/{purpose}/{seed}".encode("ascii")).digest()
    return splitmix64(int.from_bytes(digest[:8], "big"), count)


def below(purpose: str, seed: int, limits: Integers) -> Integers:
    """A whole number below each limit. The modulus is biased by at most limit / 2**64."""
    return (words(purpose, seed, len(limits)) % limits.astype(np.uint64)).astype(np.intp)


def ranks_within(purpose: str, seed: int, labels: Integers) -> Integers:
    """A uniformly random order within each label: the rank, from 0, of each position's word."""
    shuffled = np.argsort(words(purpose, seed, len(labels)))
    sizes = np.bincount(labels)
    # numpy sorts narrow integers by radix.
    narrow = labels[shuffled].astype(np.min_scalar_type(len(sizes)))
    ranks = np.empty(len(labels), dtype=np.intp)
    ranks[shuffled[np.argsort(narrow, kind="stable")]] = np.arange(len(labels))
    return ranks - (np.cumsum(sizes) - sizes)[labels]


def chosen_seed(seed: object) -> int:
    """The user's seed, or a new one that R and Stata can hold as an integer."""
    if seed is None:
        return int.from_bytes(os.urandom(8), "big") % (2**31 - 1) + 1
    return checks.seed(seed)

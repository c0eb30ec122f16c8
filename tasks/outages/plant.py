"""A study's feeders and sections as arrays, so that a million events can be looked up at once."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from model.arrays import Flags, Floats, Ints
from model.feeder import FeederSet, Network
from model.tree import Tree
from tasks.tables.grid import TEXT


class Plant:
    """Arrays by section end in a blank entry, so that the index -1 stands for no section."""

    def __init__(self, sets: Sequence[FeederSet]) -> None:
        self.feeders = [feeder for feeder_set in sets for feeder in feeder_set.feeders]
        self.set_of = np.repeat(np.arange(len(sets)), [len(feeder_set.feeders) for feeder_set in sets])
        self.customers = np.array([feeder.customers for feeder in self.feeders], float)
        self.rate_given = np.array([feeder.rate_given for feeder in self.feeders], bool)
        # By feeder, then main line and laterals.
        self.km = np.array([(f.main_length_km, f.lateral_length_km) for f in self.feeders], float)
        self._networks = {at: f.network for at, f in enumerate(self.feeders) if f.network is not None}
        sizes = [len(network.tree) for network in self._networks.values()]
        self._roots = np.cumsum([0, *sizes])
        self.feeder_of = np.append(np.repeat(list(self._networks), sizes), -1).astype(np.int64)
        self.main: Flags = self._by_section(lambda network: network.main, False)
        self.has_rate: Flags = self._by_section(lambda network: ~np.isnan(network.failure_rate), False)
        self.transformer_rate: Floats = self._by_section(
            lambda network: np.bincount(
                network.loads.at, network.loads.transformer_failure_rate, len(network.tree)
            ),
            0.0,
        )
        self.transformer_failures = self._by_feeder(self.transformer_rate)
        self.km_without_rate = self.km.copy()
        length = self._by_section(lambda network: network.length_km, 0.0)
        self.km_without_rate[list(self._networks)] = self._by_feeder(length * ~self.has_rate)[
            list(self._networks)
        ]
        self.km_without_rate[self.rate_given] = 0
        self.switchable = np.array([bool(f.network and f.network.ties) for f in self.feeders], bool)

    def _by_section(self, values: Callable[[Network], np.ndarray], blank: object) -> np.ndarray:
        return np.concatenate([*map(values, self._networks.values()), np.array([blank])])

    def _by_feeder(self, values: Floats) -> Floats:
        cell = self.feeder_of[:-1] * 2 + ~self.main[:-1]
        return np.bincount(cell, values[:-1], self.km.size).astype(float).reshape(-1, 2)

    @cached_property
    def _forest(self) -> tuple[Tree, Ints]:
        """All networks as one tree with many roots, and the customers behind each section."""
        first = np.repeat(self._roots, np.append(np.diff(self._roots), 1))
        parent, end = (
            self._by_section(attrgetter(name), blank) + first
            for name, blank in (("tree.parent", 0), ("tree.end", 1))
        )
        forest = Tree(parent, end)
        return forest, forest.below(self._by_section(lambda network: network.customers, 0))

    @cached_property
    def shows_repair_time(self) -> Flags:
        """Sections with customers behind them whom no tie can feed, and with no repair time of their own."""
        forest, behind = self._forest
        tied = np.zeros(len(forest), bool)
        tied[
            [
                root + tie.at
                for root, n in zip(self._roots, self._networks.values(), strict=False)
                for tie in n.ties
            ]
        ] = True
        return (
            (behind > 0)
            & ~forest.any_below(tied)
            & np.isnan(self._by_section(attrgetter("repair_hours"), 0.0))
        )

    @cached_property
    def largest_lateral(self) -> Floats:
        """The customers behind each feeder's most loaded fuse; 0 without a network."""
        largest = np.zeros(len(self.feeders))
        np.maximum.at(largest, self.feeder_of, (self._forest[1] * ~self.main).astype(float))
        return largest

    def feeder_index(self, names: pd.Index) -> Ints:
        return pd.Index([feeder.id for feeder in self.feeders], dtype="str").get_indexer(names)

    @cached_property
    def _section_ids(self) -> pa.Array:
        return pa.array(
            list(chain.from_iterable(network.sections for network in self._networks.values())), TEXT
        )

    def section_index(self, names: pd.Series, feeder: Ints) -> Ints:
        """The section that each name means, in any letter case, if it is on that event's feeder; else -1."""
        found = np.full(len(names), -1)
        texts = pa.array(names, TEXT)
        for fold in (lambda text: text, pc.utf8_lower):
            open_ = np.flatnonzero((found < 0) & names.notna().to_numpy())
            if len(open_) and self._networks:
                at = pc.index_in(fold(texts.take(open_)), fold(self._section_ids))
                found[open_] = at.fill_null(-1).to_numpy()
        return np.where(self.feeder_of[found] == feeder, found, -1)

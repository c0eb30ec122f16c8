"""Every fault that a feeder can have, with its rate and its consequence under a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from model.arrays import Flags, Floats, Ints
from model.feeder import Feeder, Network, Rates
from model.zones import Zones

# One feeder's new reclosers, as indices of its sections. Without a network only their number counts.
Sites = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Faults:
    """Independent Poisson processes, one a row."""

    rate: Floats  # per year
    customers: Ints  # interrupted by one fault
    customer_hours: Floats  # mean, for one fault
    kwh: Floats  # mean energy not supplied by one fault; NaN where a load is unknown
    main: Flags

    @classmethod
    def joined(cls, parts: Sequence["Faults"]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    @property
    def interruptions(self) -> float:
        """Expected customer interruptions a year."""
        return float((self.rate * self.customers).sum())

    @property
    def main_interruptions(self) -> float:
        return float((self.rate * self.customers)[self.main].sum())


def faults_of(feeder: Feeder, sites: Sites = ()) -> Faults:
    """A feeder's faults with new reclosers at `sites`.

    With a network the rows are its sections, then its loads that have a transformer, whatever the sites.
    """
    if feeder.network is None:
        return _lumped_faults(feeder, len(sites))
    return _network_faults(feeder.network, feeder.rates, sites)


def section_rates(network: Network, rates: Rates) -> Floats:
    """Line faults a year on each section."""
    per_km = np.where(network.main, rates.main, rates.lateral)
    return np.where(np.isnan(network.failure_rate), per_km, network.failure_rate) * network.length_km


def fault_rates(network: Network, rates: Rates) -> Floats:
    """Faults a year on each section and at its far node, which interrupt the same customers."""
    loads = network.loads
    transformers = np.bincount(loads.at, loads.transformer_failure_rate, len(network.tree))
    return section_rates(network, rates) + transformers


def _network_faults(network: Network, rates: Rates, sites: Sites) -> Faults:
    zones, loads = Zones(network, sites), network.loads
    transformer = loads.transformer_failure_rate > 0
    nodes = loads.at[transformer]
    at = np.concatenate([np.arange(len(network.tree)), nodes])
    repair = np.concatenate([network.repair_hours, loads.transformer_repair_hours[transformer]])
    repair = np.where(np.isnan(repair), rates.repair_hours, repair)
    switching = np.minimum(rates.switching_hours, repair)

    def consequence(weight: Floats) -> tuple[Floats, Floats]:
        interrupted = zones.interrupted(weight)[at]
        on_section, at_node = zones.awaiting_repair(weight)
        waiting = np.concatenate([on_section, at_node[nodes]])
        return interrupted, waiting * repair + (interrupted - waiting) * switching

    customers, customer_hours = consequence(network.customers.astype(float))
    load_known = not np.isnan(loads.average_kw).any()
    return Faults(
        rate=np.concatenate([section_rates(network, rates), loads.transformer_failure_rate[transformer]]),
        customers=customers.astype(np.int64),
        customer_hours=customer_hours,
        kwh=consequence(network.average_kw)[1] if load_known else np.full(len(at), np.nan),
        main=network.main[at],
    )


def _lumped_faults(feeder: Feeder, new_reclosers: int) -> Faults:
    """The main line as m equal zones with evenly spread customers, and the laterals as one process.

    With a tie a fault interrupts its own zone: lambda L / m, equation 12. Without one it interrupts the
    zones below too: lambda L (m + 1) / 2m.
    """
    rates, zones = feeder.rates, feeder.existing_reclosers + new_reclosers + 1
    share = np.full(zones, 1 / zones) if feeder.tied else np.arange(zones, 0, -1) / zones
    if zones > 1:  # An undivided feeder loses everyone, however its customers are spread.
        share = np.minimum(feeder.rho * share, 1.0)
    customers = feeder.customers * np.append(share, rates.lateral_customer_share)
    rate = np.append(
        np.full(zones, rates.main * feeder.main_length_km / zones), rates.lateral * feeder.lateral_length_km
    )
    # Customers are whole, so each process is split between the two nearest counts, keeping its mean.
    whole = np.floor(customers)
    fraction = customers - whole
    counts = np.concatenate([whole, whole + 1])
    return Faults(
        rate=np.concatenate([rate * (1 - fraction), rate * fraction]),
        customers=counts.astype(np.int64),
        customer_hours=counts * rates.repair_hours,
        kwh=np.full(len(counts), np.nan),
        main=np.tile(np.arange(zones + 1) < zones, 2),
    )

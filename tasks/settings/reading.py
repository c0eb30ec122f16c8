"""Settings for reading tables and outage logs, and for estimating rates."""

from tasks.settings.section import Section


class TableSettings(Section):
    """How to read one table of the study: `[tables.sections]`, `[tables.feeders]` and so on."""


class OutageSettings(TableSettings):
    """How to read the outage logs."""


class RateSettings(Section):
    """How rates are estimated."""

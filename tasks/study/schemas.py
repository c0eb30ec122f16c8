"""The columns of a study's tables, other than the outage logs."""

from tasks.tables.schema import Column, Schema

FEEDERS = Schema(
    "feeders",
    (
        Column("feeder", "id", required=True, aliases=("circuit",)),
        # Both are needed only for feeders without a network, which the study reader checks.
        Column("customers", "count"),
        Column("main_length_km", "length"),
        Column("lateral_length_km", "length"),
        Column("set", "id"),
        Column("tie_to", "id"),
        Column("existing_reclosers", "count"),
        Column("max_reclosers", "count"),
        Column("failure_rate", "rate"),
        Column("rho", "amount"),
    ),
)

SECTIONS = Schema(
    "sections",
    (
        Column("section", "id", required=True),
        Column("feeder", "id", required=True, aliases=("circuit",)),
        Column("from_node", "id", required=True),
        Column("to_node", "id", required=True),
        Column("length_km", "length", required=True),
        Column("device", "choice", choices=("breaker", "recloser", "fuse", "switch")),
        Column("end_switch", "flag"),
        Column("failure_rate", "rate"),
        Column("repair_hours", "amount"),
        Column("candidate", "flag"),
        Column("assumed", "flag"),
    ),
)

LOADS = Schema(
    "loads",
    (
        Column("load", "id", required=True),
        Column("node", "id", required=True),
        Column("customers", "count", required=True),
        Column("average_kw", "amount"),
        Column("transformer_failure_rate", "amount"),
        Column("transformer_repair_hours", "amount"),
    ),
)

TIES = Schema(
    "ties",
    (Column("node_a", "id", required=True), Column("node_b", "id"), Column("automatic", "flag")),
)

NODES = Schema(
    "nodes",
    (
        Column("node", "id", required=True),
        Column("x", "number", required=True, aliases=("longitude",)),
        Column("y", "number", required=True, aliases=("latitude",)),
    ),
)

# The input of `recloser allocate`: the paper's Table I.
SETS = Schema(
    "sets",
    (
        Column("set", "id", required=True),
        Column("feeders", "count", required=True),
        Column("failure_rate", "rate", required=True),
        Column("main_length_km", "length", required=True),
        Column("customers", "count", required=True),
        Column("max_reclosers", "count"),
        Column("existing_reclosers", "count"),
        Column("rho", "amount"),
    ),
)

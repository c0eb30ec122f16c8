"""What the money buys: site by site, and budget by budget."""

from math import isclose

import numpy as np
import pandas as pd

from model.units import KM_PER
from tasks.phrasing import counted
from tasks.planning.plan import Plan
from tasks.report import charts
from tasks.report.content import Block, Chapter, Charts, Column, Subheading, Table, bars
from tasks.report.sites import SitedFeeder, ranked
from tasks.report.wording import decimals_for, figure, pair, percent

_AVOIDED = "Customer interruptions avoided a year"


def sites_chapter(plan: Plan, sited: list[SitedFeeder]) -> Chapter:
    blocks: list[Block] = []
    feeders = plan.tables["feeders"].sort_values("interruptions_avoided", ascending=False, kind="stable")
    if sited:
        blocks += [
            "Each site is the source end of a line section. The most valuable comes first. Where a feeder has "
            "several, each is credited only with what it adds to those ranked above it, so the figures add up.",
            _sites_table(plan, sited),
        ]
    unsited = feeders.query("reclosers > 0 and not has_network")
    if len(unsited):
        blocks += [Subheading("Feeders without a network")] if sited else []
        blocks += [
            "The study has no network for these feeders, so they get a number of reclosers but no sites. "
            "The gains are estimates, for reclosers that cut the main line into equal zones.",
            _unsited_table(unsited, plan.summary.units),
        ]
    blocks = blocks or ["The plan has no new recloser."]
    return Chapter(
        "sites", "Sites", "Where the reclosers go", [*blocks, _feeders_table(feeders, plan.summary.units)]
    )


def _sites_table(plan: Plan, sited: list[SitedFeeder]) -> Table:
    sites, found = plan.tables["placement"], ranked(sited)
    avoided = sites["interruptions_avoided"]
    total = plan.tables["feeders"]["interruptions_avoided"].sum()
    running = (100 * avoided.cumsum() / total).clip(upper=100)
    points = [np.nan + 1j * np.nan if site.point is None else site.point for _, site in found]
    columns = [
        Column("Site", sites["rank"], 0),
        Column("Feeder", sites["feeder"], links=[feeder.anchor for feeder, _ in found]),
        Column("Section", sites["section"]),
        Column("At node", sites["from_node"]),
        Column("Toward node", sites["to_node"], only="workbook"),
        Column("Set", sites["set"], only="workbook"),
        Column("Replaces", sites["replaces"]),
        Column(_AVOIDED, avoided, decimals_for(avoided), bars=bars(avoided)),
        Column("Running share of the gain (%)", running, 1),
    ]
    if any(site.point is not None for _, site in found):
        columns += [
            Column("x", [point.real for point in points], 6, only="workbook"),
            Column("y", [point.imag for point in points], 6, only="workbook"),
        ]
    return Table("Sites", columns)


def _unsited_table(feeders: pd.DataFrame, units: str) -> Table:
    length, avoided = feeders["main_length_km"] / KM_PER[units], feeders["interruptions_avoided"]
    zones = feeders["reclosers"] + feeders["existing_reclosers"] + 1
    return Table(
        "Counts",
        [
            Column("Feeder", feeders["feeder"]),
            Column("New reclosers", feeders["reclosers"], 0),
            Column("Existing reclosers", feeders["existing_reclosers"], 0),
            Column("Customers", feeders["customers"], 0),
            Column(f"Main line ({units})", length, 1),
            Column(f"Each zone ({units})", length / zones, 1),
            Column(_AVOIDED, avoided, decimals_for(avoided), bars=bars(avoided)),
        ],
    )


def _feeders_table(feeders: pd.DataFrame, units: str) -> Table:
    km, answers = KM_PER[units], {True: "yes", False: "no"}
    return Table(
        "Feeders",
        [
            Column("Feeder", feeders["feeder"]),
            Column("Set", feeders["set"]),
            Column("Has a network", feeders["has_network"].map(answers)),
            Column("Automatic tie", feeders["automatic_tie"].map(answers)),
            Column("Customers", feeders["customers"], 0),
            Column(f"Main line ({units})", feeders["main_length_km"] / km, 2),
            Column(f"Laterals ({units})", feeders["lateral_length_km"] / km, 2),
            Column("Existing reclosers", feeders["existing_reclosers"], 0),
            Column("New reclosers", feeders["reclosers"], 0),
            Column(_AVOIDED, feeders["interruptions_avoided"], 1),
            Column("SAIFI today", feeders["saifi_before"], 4),
            Column("SAIFI with the plan", feeders["saifi_after"], 4),
            Column("SAIDI today (minutes)", feeders["saidi_minutes_before"], 1),
            Column("SAIDI with the plan (minutes)", feeders["saidi_minutes_after"], 1),
        ],
        only="workbook",
    )


def budget_chapter(plan: Plan) -> Chapter:
    summary, target = plan.summary, plan.study.settings.plan.target_saifi
    saifi, spent = plan.tables["budget"]["saifi"].to_numpy(), summary.reclosers
    chapter = Chapter("budget", "Budget", "What another budget would buy")
    if len(saifi) == 1:
        chapter.blocks.append("No allowed site would lower SAIFI, whatever the budget.")
        return chapter
    most, gains = len(saifi) - 1, -np.diff(saifi) * summary.before.customers
    worth = f"With the best sites for each budget, the first recloser avoids {figure(gains[0], 2)} customer"
    worth += " interruptions a year."
    if 1 < spent <= most:
        worth += f" Going from {spent - 1:,} to {spent:,} avoids another {figure(gains[spent - 1], 2)}."
    if 0 < spent < most:
        worth += f" One more than the plan has would avoid {figure(gains[spent], 2)} more."
    limit = (
        f"Within each feeder's limit, at most {most:,} can be put to use, for a SAIFI of {figure(saifi[-1])}."
    )
    if 0 < spent < most:
        share = (saifi[0] - summary.after.saifi) / (saifi[0] - saifi[-1])
        limit += f" This plan gets {percent(share)} of that gain."
    if summary.reclosers_for_target is None:
        reach = f"No number of reclosers brings a normal year down to the target SAIFI of {target:g}."
    elif summary.reclosers_for_target:
        needed = counted(summary.reclosers_for_target, "recloser")
        reach = f"It takes {needed} to bring a normal year down to the target SAIFI of {target:g}."
    else:
        reach = f"A normal year already meets the target SAIFI of {target:g}."
    note = ""
    if not isclose(summary.after.saifi, best := saifi[min(spent, most)], rel_tol=1e-3):
        settings = plan.study.settings.plan
        reasons = ["its reclosers are shared by the paper's method"] * (settings.allocation == "paper")
        reasons += ["its sites are chosen for a bad year"] * (settings.placement == "percentile")
        own, lowest = pair(summary.after.saifi, best)
        note = f"The plan has {own} where the curve has {lowest}, because {' and '.join(reasons)}."
    columns = [
        Column("New reclosers", range(most + 1), 0),
        Column("Lowest SAIFI in a normal year", saifi, 4),
        Column(_AVOIDED, np.cumsum([0, *gains]), 1),
    ]
    if "target_saifi" not in plan.study.settings.plan.model_fields_set:
        reach += " That target is the default; set your own as target_saifi in study.toml."
    curve = Charts([charts.budget_curve(saifi, spent, summary.after.saifi, target)], note)
    chapter.blocks.extend([curve, worth, limit, reach, Table("Budget", columns, only="workbook")])
    return chapter

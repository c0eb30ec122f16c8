"""What the money buys: site by site, budget by budget, and year by year."""

from collections.abc import Callable
from math import isclose

import numpy as np
import pandas as pd

from model.indices import Indices
from model.units import KM_PER
from tasks.planning.plan import Plan
from tasks.report import charts
from tasks.report.content import Block, Chapter, Charts, Column, Subheading, Table, bars
from tasks.report.sites import SitedFeeder, ranked
from tasks.report.wording import chance, counted, decimals_for, figure, number, pair, percent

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
        note = f"The plan lies {percent(summary.after.saifi / best - 1)} above the curve: {' and '.join(reasons)}."
    columns = [
        Column("New reclosers", range(most + 1), 0),
        Column("Lowest SAIFI in a normal year", saifi, 4),
        Column(_AVOIDED, np.cumsum([0, *gains]), 1),
    ]
    curve = Charts([charts.budget_curve(saifi, spent, summary.after.saifi, target)], note)
    chapter.blocks.extend([curve, worth, limit, reach, Table("Budget", columns, only="workbook")])
    return chapter


def years_chapter(plan: Plan) -> Chapter:
    summary, settings = plan.summary, plan.study.settings
    before, after = (plan.tables["years"].query(f"plan == '{name}'") for name in ("before", "after"))
    chapter = Chapter("years", "Before and after", "Before and after, in good years and bad")
    if not summary.before.saifi:
        chapter.blocks.extend(
            ["With these failure rates no customer is ever interrupted.", _indices(plan, before, after)]
        )
        return chapter
    target = settings.plan.target_saifi
    today, planned = (
        chance(summary.spread_before.chance_under_target),
        chance(summary.spread_after.chance_under_target),
    )
    drawn = [
        charts.histogram(name, axis, before[column].to_numpy(), after[column].to_numpy(), mark)
        for name, column, axis, mark in (
            ("SAIFI", "saifi", charts.SAIFI_AXIS, target),
            ("SAIDI", "saidi_minutes", "SAIDI (minutes per customer)", None),
            ("CAIDI", "caidi_minutes", "CAIDI (minutes per interruption)", None),
        )
        if before[column].notna().any()
    ]
    note = (
        f"{len(before):,} simulated years, with the same faults today and with the plan. Up to "
        f"{1 - charts.SHOWN_SHARE:.1%} of them lie beyond the right edge."
    )
    if before["caidi_minutes"].isna().any() or after["caidi_minutes"].isna().any():
        note += " A year with no interruption has no CAIDI."
    if len(plan.tables["feeders"]) <= 2:
        note += (
            " With so few feeders, one fault moves SAIFI a whole step, which can leave gaps between the bars."
        )
    chapter.blocks.extend(
        [
            f"Faults come by chance, so no two years are alike. The chance that a year's SAIFI stays under the "
            f"target of {target:g} is {today} today and {planned} with the plan.",
            Charts(drawn, note),
            _indices(plan, before, after),
            *_saidi(plan, before),
            *_caidi(summary.before, summary.after),
        ]
    )
    return chapter


def _indices(plan: Plan, years_before: pd.DataFrame, years_after: pd.DataFrame) -> Table:
    summary, target = plan.summary, plan.study.settings.plan.target_saifi
    rows: list[tuple[str, str, list[float | None], tuple[str, ...]]] = []

    def add(
        label: str, unit: str, how: str, values: list[float | None], show: Callable | None = None
    ) -> None:
        rows.append((f"{label} ({unit})", how, values, tuple(map(show, values)) if show else pair(*values)))

    both, spreads = (summary.before, summary.after), (summary.spread_before, summary.spread_after)
    often, long, years = "interruptions per customer", "minutes per customer", (years_before, years_after)
    add("SAIFI, normal year", often, "Calculated", [x.saifi for x in both])
    add("SAIFI from main-line faults", often, "Calculated", [x.saifi_main for x in both])
    add(
        "SAIFI from lateral faults",
        often,
        "Calculated",
        [max(0, round(x.saifi - x.saifi_main, 12)) for x in both],
    )
    add("SAIFI, bad year", often, "Calculated", [x.saifi_percentile for x in both])
    under = [100 * x.chance_under_target for x in spreads]
    odds = chance if summary.before.saifi else percent
    add(
        f"Chance of SAIFI under {target:g}",
        "% of years",
        "Calculated",
        [*under],
        lambda x: odds(x / 100)[:-1],
    )
    add("SAIDI, normal year", long, "Calculated", [x.saidi_minutes for x in both])
    add("SAIDI from main-line faults", long, "Simulated", [x["saidi_main_minutes"].mean() for x in years])
    add("SAIDI from lateral faults", long, "Simulated", [x["saidi_lateral_minutes"].mean() for x in years])
    add("SAIDI, bad year", long, "Simulated", [x.simulated_saidi_minutes_percentile for x in spreads])
    add("CAIDI", "minutes per interruption", "Calculated", [x.caidi_minutes for x in both])
    add(
        "ASAI", "% of the time in service", "Calculated", [100 * x.asai for x in both], lambda x: number(x, 4)
    )
    add("Energy not supplied", "kWh a year", "Calculated", [x.ens_kwh for x in both])

    simulated = summary.spread_after
    saifi, saidi = (
        pair(simulated.simulated_saifi, summary.after.saifi),
        pair(simulated.simulated_saidi_minutes, summary.after.saidi_minutes),
    )
    note = (
        "Lateral faults include those of transformers on laterals. Simulated figures vary a little with the "
        "seed, so SAIDI's parts need not add up to its calculated total. As a "
        f"check, the simulated years with the plan average a SAIFI of {saifi[0]} (calculated: {saifi[1]}) and a SAIDI "
        f"of {saidi[0]} (calculated: {saidi[1]})."
    )
    if summary.after.ens_kwh is None:
        note += " Energy is unknown, because the study does not give every load's kW."
    if summary.after.caidi_minutes is None:
        note += " There is no CAIDI where nobody is interrupted."
    labels, hows, values, shown = zip(*rows, strict=True)
    return Table(
        "Indices",
        [
            Column("Index", labels),
            Column("Today", [both[0] for both in values], 4, [both[0] for both in shown]),
            Column("With the plan", [both[1] for both in values], 4, [both[1] for both in shown]),
            Column("Kind", hows),
        ],
        note,
    )


def _saidi(plan: Plan, years_before: pd.DataFrame) -> list[Block]:
    before, after = plan.summary.before, plan.summary.after
    lateral, whole = years_before["saidi_lateral_minutes"].sum(), years_before["saidi_minutes"].sum()
    if (
        lateral <= whole / 2
        or 1 - after.saidi_minutes / before.saidi_minutes >= (1 - after.saifi / before.saifi) / 2
    ):
        return []
    return [
        Subheading("Why SAIDI falls less than SAIFI"),
        f"About {percent(lateral / whole)} of today's minutes without supply come from faults on laterals and their "
        "transformers. Fuses already confine those, and a recloser on the main line does not speed their repair.",
    ]


def _caidi(before: Indices, after: Indices) -> list[Block]:
    if not before.caidi_minutes or not after.caidi_minutes:
        return []
    was, now = pair(before.caidi_minutes, after.caidi_minutes)
    if after.caidi_minutes < before.caidi_minutes or was == now:
        return []
    removed = (before.saidi_minutes - after.saidi_minutes) / (before.saifi - after.saifi)
    return [
        Subheading("Why CAIDI rises although nobody is worse off"),
        f"CAIDI is the average length of the interruptions that happen, and it goes from {was} to {now} minutes. "
        f"No interruption gets longer. The reclosers do away with shorter ones: the plan saves {figure(removed)} "
        "minutes for each interruption that it avoids, which is less than today's average. The long ones remain, "
        "such as waits for a repair, so their average is higher. No customer is out more often or for longer, "
        "and SAIFI and SAIDI both fall.",
    ]

"""The sites as GeoJSON (RFC 7946), for a GIS."""

from typing import Any

from tasks.planning.plan import Plan
from tasks.report.sites import SitedFeeder, ranked


def sites_geojson(plan: Plan, feeders: list[SitedFeeder]) -> dict[str, Any] | None:
    """None unless the coordinates are geographic. A site that cannot be located has no geometry."""
    declared = plan.study.settings.study.coordinates == "geographic"
    if not any(feeder.geography.geographic for feeder in feeders) and (feeders or not declared):
        return None
    features = []
    for feeder, site in ranked(feeders):
        point = site.point if feeder.geography.geographic else None
        geometry = None if point is None else {"type": "Point", "coordinates": [point.real, point.imag]}
        properties = {
            "rank": site.rank,
            "feeder": site.feeder,
            "section": site.section,
            "node": geometry and site.point_node,
            "interruptions_avoided": site.interruptions_avoided,
            "customers_behind": site.surroundings.customers,
            "simulated_data": plan.summary.simulated_data,
        }
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    return {"type": "FeatureCollection", "features": features}

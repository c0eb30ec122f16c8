"""Telling the server of new outage data."""

from datetime import UTC, datetime, timedelta

from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.events import Event

from tasks.service.watch import Watch

_STARTING = timedelta(minutes=5)  # A run that is pending for longer has lost its worker.
_MOST_NAMES = 100


def announce(watch: Watch, event: str, source: str) -> list[str]:
    """Emit the event if the settled files call for a run. Returns the files that do."""
    files = watch.news()
    if not files or _is_a_run_about_to_start(source):
        return []
    emitted = Event(
        event=event,
        resource={"prefect.resource.id": source},
        payload={"files": files[:_MOST_NAMES]},
    )
    with get_client(sync_client=True) as client:  # `emit_event` would not say if it failed.
        client.request("POST", "/events", json=[emitted.model_dump(mode="json")])
    watch.note_announced()
    return files


def _is_a_run_about_to_start(source: str) -> bool:
    """Such a run will read the files as they are then, so a second would only repeat it."""
    now = datetime.now(UTC)
    due = {
        "tags": {"all_": [source]},
        "state": {"type": {"any_": ["SCHEDULED", "PENDING"]}},
        "expected_start_time": {"before_": now + timedelta(seconds=30)},
    }
    with get_client(sync_client=True) as client:
        states = [
            run.state for run in client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(due))
        ]
    return any(state and (state.is_scheduled() or now - state.timestamp < _STARTING) for state in states)

"""The order of the checks."""

import tempfile
from collections.abc import Iterator
from functools import partial

from wayscore.config import City
from wayscore.refresh.checking import (
    corrections,
    geocoders,
    maps,
    models,
    outputs,
    secrets,
    sources,
    store,
)
from wayscore.trials.findings import Finding, attempt
from wayscore.trials.trial import Trial


def check_city(city: City) -> Iterator[Finding]:
    """Yield each finding as it is made. No failure ends the check, and none shows a secret."""
    mask = secrets.masker(city)
    with tempfile.TemporaryDirectory(prefix="wayscore-check-") as scratch:
        for finding in _findings(Trial(city, scratch)):
            yield finding._replace(message=mask(finding.message), remedy=mask(finding.remedy))


def _findings(trial: Trial) -> Iterator[Finding]:
    city = trial.city
    yield attempt("secrets", "", partial(secrets.check_secrets, city))
    yield (stored := attempt("store", "", partial(store.check_store, city)))
    yield from maps.check_map(trial)
    yield from maps.check_time_zone(trial)
    yield from maps.check_name_lists(city)
    if corrections.has_corrections(city):
        check_table = partial(corrections.check_corrections, city)
        yield attempt("corrections", "", check_table, setting="`corrections`")
    for settings in city.geocoders:
        check = partial(geocoders.check_geocoder, settings, trial)
        yield attempt("geocoder", settings.service, check, setting="`url`")
    for source in city.sources:
        yield sources.check_source(source, trial)
    trial.has_store = stored.status != "failed"
    yield from models.check_models(trial)
    for output in city.outputs:
        yield attempt("output", output.name, partial(outputs.check_settings, city, output))
    if city.alerts.webhook:
        yield attempt("webhook", "", partial(outputs.check_webhook, city.alerts.webhook))

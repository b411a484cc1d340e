"""Trials that are analysed when a count of events is reached."""

from dataclasses import replace

import numpy as np

from ..fits.sample import Sample


def at_events(sample: Sample, count: int) -> Sample:
    """Each run as it stands at that event, or as it ends if it never has so many."""
    event, time, entry = sample.data.y
    if count > len(sample.cell):
        return sample
    dates = np.where(event * sample.weight > 0, entry + time, np.inf)
    date = np.partition(dates, count - 1, axis=1)[:, count - 1 : count]
    seen = event * (dates <= date)
    # Whoever is censored at that moment was still at risk.
    time = np.maximum(np.minimum(time, (date - entry) * (1 + 1e-12)), 1e-300)
    return replace(sample, data=replace(sample.data, y=(seen, time, entry)))

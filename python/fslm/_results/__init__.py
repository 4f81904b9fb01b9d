"""Results as xarray datasets, whether they were solved here or opened from a file.

- `labels` makes a dataset of a result's arrays, with coordinates in wall units.
- `description` reads what a dataset says of itself, such as its Re_tau and its models.
- `checks` undoes what masking and joining do to a dataset, and refuses one that lacks too much.
- `waves` chooses among the waves of a dataset.
- `joining` makes one dataset of results at several Reynolds numbers.
- `interpolation` gives sampled profiles at other points.

Modes are put on other points by `fslm._resample` and `fslm._splines`, which pickled datasets name.
"""

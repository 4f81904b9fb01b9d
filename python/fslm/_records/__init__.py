"""A simulation's record, which is its velocity at a series of times.

- `record` lets the core read a record that is held in an xarray dataset.
- `spod` makes the spectral proper orthogonal decomposition of a record.
"""

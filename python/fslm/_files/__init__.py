"""Reading and writing files.

- `hdf5` reads the program's files, even while a job is still writing them.
- `measured` reads measured spectra from text tables.
- `save` writes a dataset for MATLAB, for xarray or for the program.
- `series` writes a simulation's record in the form that the program reads.
- `spod_cache` keeps SPOD datasets in temporary files, for the core to read.

`fslm.open` is built on `hdf5`. It is in `fslm._open`, since pickled datasets name that module.
"""

"""The commands that come with the package.

- `plot` is `fslm-plot`, and `drawings` lists the figures that it makes of each kind of file.
- `field` is `fslm-field`.
- `shared` has the options that choose waves, and prints a command's warnings and outcome.
"""

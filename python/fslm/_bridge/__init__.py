"""What passes between Python and the Rust core, `fslm._core`, which does the solving.

- `values` checks the caller's arguments, and makes them plain enough for the core.
- `geometry` asks the core where a flow's walls are.
- `host` gives the core its threads, its memory and a progress bar.
"""

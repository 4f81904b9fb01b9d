"""Modes as velocity and pressure fields in physical space.

- `field` sums waves on a grid of x, y, z and time.
- `sums` has the arithmetic of that.
- `vtk` writes such a field for ParaView.
"""

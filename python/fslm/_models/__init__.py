"""Running the linear models on a flow.

- `solve` has the core solve waves and predict spectra, as the program does.
- `operator` gives the eigenvalues, transient growth and forced response of a model's operator.
- `discrete` is that operator on one mesh.
- `analyses` has the dense algebra that finds those results on one mesh.
"""

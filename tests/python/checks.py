from functools import partial

import numpy as np

# NumPy's own lets a NaN pass beside another.
assert_close = partial(np.testing.assert_allclose, equal_nan=False)

"""The one direction from which every venue is lit."""

import numpy as np

SHADOW_PER_METRE = np.array([0.5, 0.26])
"""Where the shadow of a point one metre up falls, from the ground beneath it."""

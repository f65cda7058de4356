"""`cvinterop crosscheck`: the core against the NumPy reference, or a target against a user's own."""

import warnings
from itertools import chain

from .._errors import CvInteropWarning
from . import against_reference, against_user, factorisation, hierarchies, papers


def main(tolerance: float, experiment: str = "", against: str = "") -> int:
    """Prints the largest difference of each comparison, and returns 1 if any is past the tolerance."""
    failures = count = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CvInteropWarning)
        print(f"{'compared':56}{'difference':>12}")
        built_in = chain(against_reference.rows(), hierarchies.rows(), papers.rows(), factorisation.rows())
        rows = against_user.rows(experiment, against) if experiment else built_in
        for name, difference in rows:
            passes = difference <= tolerance
            print(f"{name:56}{difference:12.1e}  {'ok' if passes else 'FAILED'}")
            failures, count = failures + (not passes), count + 1
    print(f"{count - failures} of {count} agree to {tolerance:g}.")
    return int(failures > 0)

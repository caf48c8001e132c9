"""When this process began to import the engine."""

import time

IMPORTED_AT = time.time_ns()
"""A source file that is newer may differ from the code that runs."""

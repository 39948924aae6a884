"""Real daemons on a private network. ../README.md is the guide."""

from .lab import ALLOW_ALL, Lab
from .wait import TIMEOUT, holds, wait_equal, wait_for

__all__ = ["ALLOW_ALL", "Lab", "TIMEOUT", "holds", "wait_equal", "wait_for"]

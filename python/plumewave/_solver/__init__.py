"""The scaled problem, which has no units, and the two back ends that solve it."""

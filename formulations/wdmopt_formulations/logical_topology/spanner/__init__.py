"""Whether any topology meets a delay limit: the first step of ``branch-and-bound``."""

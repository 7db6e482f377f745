"""A regular package, so that no library's stray "tests" package can hide this one."""

"""Routing lightpaths over a fiber network, on plain arrays.

``instance`` poses the requests and the rules on routes, and ``state`` holds them for kernels.
``shortest`` and ``trees`` find routes, ``prices`` and ``cuts`` bound the highest load, and
``spectrum`` records which channels are free. ``certificates`` stores a bound's proof, and
``audit`` rechecks it. These two and ``instance`` need no compiler.
"""

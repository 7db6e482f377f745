"""The LP in which routes form a tree from every node, and the ascent on its dual.

With a price per port, some cheapest routing is *consistent*: every part of a route is the route of
its own ends, in both directions. So the routes from a node s form a tree, and the LP has

    x(e)             the link e is built; every cut has one link, or two with protection
    y(s, u, v)       the tree of s reaches v from u; y(s, u, v) + y(s, v, u) <= x(uv)
    f(s, t, u, v)    the route from s to t goes from u to v; at most y(s, u, v)

A route's last arc is that of its tree, and its first arc is the last of the route back. The dual
prices three kinds of equation: a tree enters each node once; a route and the route back enter and
leave a node equally often; and the cuts. What remains is one small choice for each link, so any
prices give a bound.
"""

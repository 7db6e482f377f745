"""Recomputes a bound on the highest load from its certificate, in code that no method shares.

``certificate`` reads a cut or prices and adds up, ``routes`` finds what one route pays at least,
and ``pairs`` what a route and its backup do.
"""

"""Annealing on logit routing, for instances with no limit on delay or wavelengths."""

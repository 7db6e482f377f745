"""Lower bounds on congestion."""

"""Lower bounds on the cost, each valid for every fabric."""

"""What the problems that choose where to lay fiber have in common."""

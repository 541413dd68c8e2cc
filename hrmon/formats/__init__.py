"""What hrmon writes, and tables as people and their devices really save them."""

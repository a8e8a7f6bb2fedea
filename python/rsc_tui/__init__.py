"""Train graph neural networks with rsc-tui."""

"""A live lab under a controller that is not ours, of which only the traffic tells."""

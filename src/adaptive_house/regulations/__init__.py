"""French conventional calculations. Their results are not certified."""

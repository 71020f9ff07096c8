"""The sun: where it is, and what it sends to planes and people."""

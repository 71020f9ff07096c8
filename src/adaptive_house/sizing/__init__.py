"""Sizing a house together with its operation, at the least life-cycle cost (Dinh 2016)."""

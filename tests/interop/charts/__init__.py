"""Seeded charts and diagrams from real producers, alone and inside reports."""

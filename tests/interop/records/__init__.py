"""Seeded tables, forms, addresses, labels and tickets from real producers, alone and among paragraphs."""

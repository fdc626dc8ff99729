"""Musicinator: a small typed language of sequences, performances and instruments."""

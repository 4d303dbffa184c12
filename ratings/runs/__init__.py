"""Stored runs: the firm's data goes to the engine, and its answer is kept and shown."""

"""Doubts about NAV: finding them, and putting them into words. They change no measure."""

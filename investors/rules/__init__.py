"""The rules of suitability as plain functions and data: no database, no clock, no request."""

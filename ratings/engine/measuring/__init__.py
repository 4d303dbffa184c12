"""The first stage: from a snapshot to each share class's own inputs on one date."""

"""Files that come through a page or the API, and what staff teach the reader."""

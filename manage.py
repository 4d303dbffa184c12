#!/usr/bin/env python
from suitability.cli import main

if __name__ == "__main__":
    main()

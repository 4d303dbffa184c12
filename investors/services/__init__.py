"""Every change to investors' records. Pages, the API, commands and jobs all come through here."""

"""Running the system: the web server, background work, health, logs and backups."""

"""The pages of funds, runs and missing inputs."""

"""Files in and out: `service.load` checks everything, then writes all or nothing."""

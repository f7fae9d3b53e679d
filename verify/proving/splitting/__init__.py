"""A proof as the tasks of a campaign, and their pieces joined into one."""

"""Which of the layouts to build, if any, and why."""

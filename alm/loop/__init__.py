"""The compiled yearly loop: one small function per rule, over records. Nothing in it allocates."""

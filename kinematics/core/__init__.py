"""The compiled loop, and the records that it reads and writes."""

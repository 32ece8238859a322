"""What each command computes, and how it words the answer."""

"""Where the scenarios are worked on: in this process, in others, or on a cluster."""

"""The stress test: a design's plan is made anew with one of its sites down."""

"""The solve, and the measures of the paper's section 6 around it."""

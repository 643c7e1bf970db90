"""The measures of the paper's section 6, such as VSS and EVPI, and the risk frontier."""

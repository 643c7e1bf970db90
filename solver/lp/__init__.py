"""LPs and MIPs on SCIP or HiGHS, behind one small interface."""

import os

if os.name == "nt":  # SCIP brings Intel's Fortran library, which would end the process on Ctrl-C
    os.putenv("FOR_DISABLE_CONSOLE_CTRL_HANDLER", "1")

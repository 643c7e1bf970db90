"""Linear and 0-1 programs on either engine, behind one small interface."""

import os

if os.name == "nt":  # SCIP brings Intel's Fortran library, which would end the process on Ctrl-C
    os.putenv("FOR_DISABLE_CONSOLE_CTRL_HANDLER", "1")

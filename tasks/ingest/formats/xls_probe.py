"""A trial opening of an .xls file in a process of its own.

On some damaged files the workbook library asks for all the memory or never returns, and neither
can be caught. Zipped workbooks are scanned beforehand instead.
"""

import subprocess
import sys

_CPU_SECONDS = 20
_WAIT_SECONDS = 120
_BYTES = 2 * 1024**3
_TRIAL = f"""
import contextlib, sys, fastexcel
with contextlib.suppress(ImportError, OSError, ValueError):
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, ({_CPU_SECONDS}, {_CPU_SECONDS}))
    resource.setrlimit(resource.RLIMIT_DATA, ({_BYTES}, {_BYTES}))
fastexcel.read_excel(sys.stdin.buffer.read())
"""


def opens(data: bytes) -> bool:
    """Whether the library can open the file, which for this format reads every sheet."""
    command = [sys.executable, "-P", "-c", _TRIAL]
    try:
        trial = subprocess.run(
            command, input=data, capture_output=True, timeout=_WAIT_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        return False
    return trial.returncode == 0

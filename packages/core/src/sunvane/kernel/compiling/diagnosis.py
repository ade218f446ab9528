"""Turns Numba's failure to compile a plugin's function into a message that its author can act on."""

import re
from types import FunctionType

from sunvane.errors import InputError

_CURE = (
    "Write it with numbers only: arithmetic, min, max, `math`, conditional expressions and the fields of its "
    "NamedTuples. Work out anything else beforehand and pass it as a parameter, and return what the contract says."
)


def explain(error: Exception, functions: list[FunctionType]) -> InputError:
    """Names the innermost plugin function that the error mentions, with its file and line."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    theirs = [function for function in functions if not function.__module__.startswith("sunvane.")]
    skipped = (
        r"\s*(Failed in|No implementation|>>>|There are|- Of which|Overload|With argument|Rejected as|During|File|$)"
    )
    reasons = [line.strip() for line in text.splitlines() if not re.match(skipped, line)]
    reason = re.sub(r"^\w+Error: (Failed in .*)?", "", next((one for one in reasons if "Failed in" not in one), text))[
        :200
    ]
    for file, line in re.findall(r'File "([^"]+)", line (\d+)', text):
        above = [
            function
            for function in theirs
            if function.__code__.co_filename.endswith(file.lstrip("./\\"))
            and function.__code__.co_firstlineno <= int(line)
        ]
        if above:
            culprit = max(above, key=lambda function: function.__code__.co_firstlineno)
            cause = f"Numba cannot compile {culprit.__name__}() ({reason.rstrip('.')})"
            return InputError(cause, _CURE, file=culprit.__code__.co_filename, line=int(line))
    names = ", ".join(f"{function.__module__}.{function.__name__}()" for function in theirs)
    return InputError(f"Numba cannot compile the kernel from {names}: one may return the wrong thing ({reason})", _CURE)

"""Where the app keeps what is not saved yet."""

import os
from pathlib import Path

import platformdirs

STATE_VARIABLE = "SUNVANE_STATE_DIR"


def state_folder() -> Path:
    return Path(os.environ.get(STATE_VARIABLE) or platformdirs.user_state_dir("sunvane")).absolute()

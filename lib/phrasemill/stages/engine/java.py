"""Finds the Java that Spark will use. Run as a program, it fails if there is no suitable one."""

import os
import re
import shutil
import sys
from pathlib import Path

from phrasemill.errors import UserError

MIN_JAVA_VERSION = 17
INSTALL_JAVA = (
    "Install Java 17 or 21 (Debian, Ubuntu: apt install default-jre-headless; macOS: brew install "
    "openjdk@17), or set JAVA_HOME to one."
)


def require_java() -> Path:
    home = os.environ.get("JAVA_HOME")
    executable = shutil.which("java", path=os.path.join(home, "bin") if home else None)
    if executable is None:
        where = f"JAVA_HOME ({home}) holds none" if home else "none was found"
        raise UserError(f"Spark needs Java, and {where}. {INSTALL_JAVA}")
    java = Path(executable).resolve()
    release = java.parent.parent / "release"
    if release.is_file():
        version = re.search(r'JAVA_VERSION="(?:1\.)?(\d+)', release.read_text(errors="replace"))
        if version and int(version[1]) < MIN_JAVA_VERSION:
            raise UserError(f"{java} is Java {version[1]}, too old for Spark. {INSTALL_JAVA}")
    return java


if __name__ == "__main__":
    try:
        require_java()
    except UserError as error:
        sys.exit(f"error: {error}")

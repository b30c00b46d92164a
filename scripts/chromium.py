"""Opens a local page in headless Chromium, which may reach no network."""

import os
import subprocess
import tempfile
from pathlib import Path

FLAGS = (
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--hide-scrollbars",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)  # fmt: skip


def look(
    chromium: str, page: Path, picture: Path, width: int, height: int
) -> subprocess.CompletedProcess[str]:
    """Save a screenshot. The document as parsed is on standard output, its console on the other."""
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # where its sandbox cannot start
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [
            chromium,
            *FLAGS,
            *["--no-sandbox"] * as_root,
            f"--user-data-dir={profile}",
            f"--window-size={width},{height}",
            f"--screenshot={picture}",
            "--dump-dom",
            "--enable-logging=stderr",
            page.resolve().as_uri(),
        ]
        return subprocess.run(command, capture_output=True, text=True, timeout=180, check=True)

"""Follows the dqlite section of docs/embedding.md, on free ports. Usage: example.py BUILD_FOLDER"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from cluster import SECONDS, free_addresses

page = (Path(__file__).parents[2] / "docs/embedding.md").read_text()
example = re.search(r"## dqlite.*?```sh\ncmake .*?\n(.*?)```\n```text\n(.*?)```", page, re.S)
script, expected = example.groups()
free = dict(zip(sorted(set(re.findall(r"127\.0\.0\.1:\d+", script))), free_addresses(6)))
script = re.sub(r"127\.0\.0\.1:\d+", lambda address: free[address[0]], script)
stop_nodes = "trap 'kill -KILL $(jobs -p); wait' EXIT\n"

with tempfile.TemporaryDirectory() as folder:
    os.symlink(os.path.abspath(sys.argv[1]), Path(folder, "build"))
    command = ["timeout", "--kill-after=5", str(SECONDS), "bash", "-ec", stop_nodes + script]
    shell = subprocess.run(command, cwd=folder, capture_output=True, text=True)
if shell.stdout != expected:
    sys.exit(f"The example printed:\n{shell.stdout}{shell.stderr}")
